package organise

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
)

func newCreate() *cobra.Command {
	cmd := command("create ID [INPUT]", "Start a season from a roster, which needs no rankings", func(flags *pflag.FlagSet) action {
		r := &pb.CreateSeasonRequest{}
		title := flags.String("title", "", "what participants see it called")
		flags.StringSliceVar(&r.RankingHospitals, "ranking-hospitals", nil, "the `ids` of the hospitals that rank their own applicants, or all")
		addTimeFlag(flags, &r.CloseTime, "close-time", "the `time` at which doctors' rankings are final")
		flags.Int32Var(&r.MinChoices, "min-choices", 0, "the fewest choices in a ranking")
		flags.Int32Var(&r.MaxChoices, "max-choices", 0, "the most (default no limit)")
		flags.StringVar(&r.Introduction, "introduction", "", "what participants read first")
		flags.StringVar(&r.Contact, "contact", "", "an e-mail `address` for their questions")
		flags.StringVar(&r.TimeZone, "time-zone", "", "the `zone` of the times in mail, such as Europe/Lisbon (default UTC)")
		addSilenceFlag(flags, &r.Silence)
		options := source.AddOptionFlags(flags)
		in := source.AddFlags(flags)

		return func(ctx context.Context, c *client.Client, args []string) error {
			if _, err := in.TakeArguments(args[1:], 0); err != nil {
				return err
			}
			r.Options = options.Message()
			read, err := in.ReadRoster(ctx, r.GetOptions().GetFill())
			if err != nil {
				return err
			}
			proto.Merge(r, &pb.CreateSeasonRequest{
				Id: args[0], Descriptions: read.GetDescriptions(), FixedDoctors: read.GetFixedDoctors(), TogetherDoctors: read.GetTogetherDoctors(),
			})
			r.Instance = read.GetInstance()
			proto.Merge(r.GetInstance(), &pb.Instance{Title: *title})
			if len(r.GetRankingHospitals()) == 1 && r.GetRankingHospitals()[0] == "all" {
				r.RankingHospitals = nil
				for _, hospital := range r.GetInstance().GetHospitals() {
					r.RankingHospitals = append(r.RankingHospitals, hospital.GetId())
				}
			}
			return show(c.Seasons.CreateSeason(ctx, r))
		}
	})
	cmd.Long = cmd.Short + ".\n\n" + source.Help
	return cmd
}

// show prints a season that a call has returned.
func show(season *pb.Season, err error) error {
	if err != nil {
		return err
	}
	terminal.WarnAll(season.GetWarnings())
	return terminal.WriteText(terminal.Stdout, func(t *terminal.Text) { describeSeason(t, season) })
}

func describeSeason(t *terminal.Text, season *pb.Season) {
	t.Line("Season:", season.GetId())
	t.Line("Stage:", word(season.GetStage()))
	t.Line("Close:", describeTime(season.GetCloseTime()))
	t.Line("Honest ranking:", word(season.GetHonesty()))
	t.Line("Silence means:", word(season.GetSilence()))
	for _, round := range season.GetRounds() {
		state := "a draft"
		if round.GetPublishTime() != nil {
			state = "published"
		}
		if round.GetReplyTime() != nil {
			state += ", with replies due " + describeTime(round.GetReplyTime())
		}
		t.Line(fmt.Sprintf("Round %d:", round.GetNumber()), "the match "+round.GetMatchId()+", "+state)
	}
	for _, round := range season.GetDiscardedRounds() {
		t.Line("Discarded:", fmt.Sprintf("a draft of round %d, with the seed %q", round.GetNumber(), round.GetSeed()))
	}
}

func newList() *cobra.Command {
	return command("list", "List the seasons", func(*pflag.FlagSet) action {
		return func(ctx context.Context, c *client.Client, _ []string) error {
			seasons, err := client.Collect(c.AllSeasons(ctx))
			if err != nil {
				return err
			}
			return terminal.WriteText(terminal.Stdout, func(t *terminal.Text) {
				t.Line("SEASON", "STAGE", "ROUNDS", "TITLE")
				for _, season := range seasons {
					t.Line(season.GetId(), word(season.GetStage()), fmt.Sprint(len(season.GetRounds())), season.GetTitle())
				}
			})
		}
	})
}

func newShow() *cobra.Command {
	return command("show ID", "Say how a season is going, with the demand so far and its market's digest", func(flags *pflag.FlagSet) action {
		format := addTextOrJSON(flags)
		return func(ctx context.Context, c *client.Client, args []string) error {
			season, err := c.Seasons.GetSeason(ctx, &pb.GetSeasonRequest{Id: args[0]})
			if err != nil {
				return err
			}
			progress, err := c.Seasons.GetProgress(ctx, &pb.GetProgressRequest{Id: args[0]})
			if err != nil {
				return err
			}
			return terminal.PrintResult(format, progress, func(t *terminal.Text) {
				describeSeason(t, season)
				describeProgress(t, progress)
			})
		}
	})
}

func describeProgress(t *terminal.Text, p *pb.Progress) {
	t.Line("Have ranked:", fmt.Sprintf("%d of %d", p.GetRanked(), p.GetDoctors()))
	t.Line("Owe an answer:", fmt.Sprintf("%d doctors, %d hospitals", p.GetPendingDoctors(), p.GetPendingHospitals()))
	t.Line("New replies:", fmt.Sprint(p.GetNewReplies()))
	t.Line("Mail:", fmt.Sprintf("%d waiting, %d failed", p.GetMailWaiting(), p.GetMailFailed()))
	t.Line("Digest:", p.GetInstanceDigest())
	t.Line()
	t.Line("HOSPITAL", "SEATS", "FIRST CHOICES", "APPLICANTS")
	for _, demand := range p.GetDemand() {
		seats := "-"
		if demand.Seats != nil {
			seats = fmt.Sprint(demand.GetSeats())
		}
		t.Line(demand.GetHospital(), seats, fmt.Sprint(demand.GetFirstChoices()), fmt.Sprint(demand.GetApplicants()))
	}
}

func newUpdate() *cobra.Command {
	return command("update ID", "Change a season's deadlines and words, or end it", func(flags *pflag.FlagSet) action {
		r := &pb.UpdateSeasonRequest{}
		addTimeFlag(flags, &r.CloseTime, "close-time", "a new `time` for the close, which opens it again")
		addTimeFlag(flags, &r.ReplyTime, "reply-time", "a new `time` by which replies are due")
		addSilenceFlag(flags, &r.Silence)
		text := func(into **string, name, usage string) {
			flags.Func(name, usage, func(value string) error {
				*into = &value
				return nil
			})
		}
		text(&r.Introduction, "introduction", "the `text` that participants read first")
		text(&r.Contact, "contact", "an e-mail `address` for their questions")
		text(&r.TimeZone, "time-zone", "the `zone` of the times in mail")
		ended := flags.Bool("ended", false, "end it, so that nothing changes and --retention counts")

		return func(ctx context.Context, c *client.Client, args []string) error {
			r.Id = args[0]
			if flags.Changed("ended") {
				r.Ended = ended
			}
			return show(c.Seasons.UpdateSeason(ctx, r))
		}
	})
}

func newClose() *cobra.Command {
	return command("close ID", "Make doctors' rankings final now", func(*pflag.FlagSet) action {
		return func(ctx context.Context, c *client.Client, args []string) error {
			return show(c.Seasons.CloseSeason(ctx, &pb.CloseSeasonRequest{Id: args[0]}))
		}
	})
}

func newExport() *cobra.Command {
	return command("export ID", "Write a whole season: its roster, every ranking and reply, and its rounds",
		func(flags *pflag.FlagSet) action {
			output := flags.StringP("output", "o", "", "write to a .json or .binpb `file`, and not to standard output")
			return func(ctx context.Context, c *client.Client, args []string) error {
				record, err := c.Seasons.ExportSeason(ctx, &pb.ExportSeasonRequest{Id: args[0]})
				if err != nil {
					return err
				}
				return terminal.WriteMessage(cmp.Or(*output, "-"), record)
			}
		})
}

func newDelete() *cobra.Command {
	return command("delete ID", "Delete a season that has been ended, with all its rounds", func(flags *pflag.FlagSet) action {
		force := flags.Bool("force", false, "even if it has not been ended")
		return func(ctx context.Context, c *client.Client, args []string) error {
			_, err := c.Seasons.DeleteSeason(ctx, &pb.DeleteSeasonRequest{Id: args[0], Force: *force})
			return err
		}
	})
}
