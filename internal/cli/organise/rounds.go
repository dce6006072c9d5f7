package organise

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
)

func newRound() *cobra.Command {
	return command("round ID", "Draw the next round as a draft, with the replies so far, and wait for it", func(flags *pflag.FlagSet) action {
		r := &pb.CreateRoundRequest{Changes: &pb.Changes{}}
		flags.StringVar(&r.Seed, "seed", "", "text that seeds the first round's lottery")
		flags.StringVar(&r.InstanceDigest, "digest", "", "draw only if the market still has the digest that show gave")
		flags.StringToStringVar(&r.Changes.Admit, "admit", nil, "an appeal, as `doctor=hospital`: a place above the seats")
		finish := addChangeFlags(flags, r.GetChanges())

		return func(ctx context.Context, c *client.Client, args []string) error {
			if err := finish(); err != nil {
				return err
			}
			r.Id = args[0]
			round, err := c.Seasons.CreateRound(ctx, r)
			if err != nil {
				return err
			}
			terminal.WarnAll(round.GetWarnings())
			for _, hospital := range slices.Sorted(maps.Keys(round.GetHostTokens())) {
				terminal.Tell("host token", fmt.Sprintf("%s in %s: %s", hospital, round.GetMatchId(), round.GetHostTokens()[hospital]))
			}
			match, err := c.Wait(ctx, round.GetMatchId(), nil)
			if err != nil {
				return err
			}
			terminal.WarnAll(match.GetWarnings())
			if err := terminal.WriteText(terminal.Stdout, func(t *terminal.Text) { describeDraft(t, round, match) }); err != nil {
				return err
			}
			return terminal.ExitFor(match.GetStability())
		}
	})
}

func describeDraft(t *terminal.Text, round *pb.SeasonRound, match *pb.Match) {
	t.Line("Draft:", fmt.Sprint("round ", round.GetNumber()))
	t.Line("Match:", round.GetMatchId())
	t.Line("Replies:", fmt.Sprint(round.GetReplies()))
	t.Line("Placed:", fmt.Sprintf("%d of %d", match.GetSummary().GetPlaced(), match.GetSummary().GetDoctors()))
	t.Line("Verdict:", match.GetStability().GetVerdict().String())
}

func parseNumber(text string) (int32, error) {
	number, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		return 0, terminal.UsageError(fmt.Sprintf("%q is not the number of a round", text))
	}
	return int32(number), nil
}

func newDiscard() *cobra.Command {
	return command("discard ID ROUND", "Throw a draft away", func(*pflag.FlagSet) action {
		return func(ctx context.Context, c *client.Client, args []string) error {
			number, err := parseNumber(args[1])
			if err != nil {
				return err
			}
			return show(c.Seasons.DiscardRound(ctx, &pb.DiscardRoundRequest{Id: args[0], Number: number}))
		}
	})
}

func newPublish() *cobra.Command {
	return command("publish ID ROUND", "Show participants a draft, which cannot be undone", func(flags *pflag.FlagSet) action {
		r := &pb.PublishRoundRequest{}
		addTimeFlag(flags, &r.ReplyTime, "reply-time", "the `time` by which replies are due (default never)")
		flags.BoolVar(&r.NoMail, "no-mail", false, "send no results, though the server has a mail server")
		return func(ctx context.Context, c *client.Client, args []string) (err error) {
			r.Id = args[0]
			r.Number, err = parseNumber(args[1])
			if err != nil {
				return err
			}
			if _, err := c.Seasons.PublishRound(ctx, r); err != nil {
				return err
			}
			return show(c.Seasons.GetSeason(ctx, &pb.GetSeasonRequest{Id: r.GetId()}))
		}
	})
}
