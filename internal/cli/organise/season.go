// Package organise holds the command season, whose own commands run a season on a server.
package organise

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/terminal"
)

// NewSeason returns the command season.
func NewSeason() *cobra.Command {
	cmd := &cobra.Command{
		Use: "season", Short: "Run a season on a server, from a roster to the last waiting list",
		Example: `  matchd season create spring examples/season
  matchd season links spring
  matchd season close spring
  matchd season round spring --seed 2027-03-15
  matchd season publish spring 1`,
	}
	cmd.AddCommand(
		newCreate(), newList(), newShow(), newUpdate(), newRoster(), newLinks(), newMail(), newParticipants(), newEnter(), newExtend(),
		newClose(), newRound(), newDiscard(), newPublish(), newErase(), newExport(), newDelete(),
	)
	return cmd
}

// action is what a command does, given its arguments.
type action func(ctx context.Context, c *client.Client, args []string) error

// command takes its arguments from its usage, where one in brackets is optional. Define adds its flags, and returns its action.
func command(usage, short string, define func(*pflag.FlagSet) action) *cobra.Command {
	most := len(strings.Fields(usage)) - 1
	cmd := &cobra.Command{Use: usage, Short: short, Args: cobra.RangeArgs(most-strings.Count(usage, "["), most)}
	cmd.Flags().SortFlags = false
	act := define(cmd.Flags())
	connection := remote.AddFlags(cmd.Flags(), remote.DefaultServer)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return connection.WithClient(func(c *client.Client) error { return act(cmd.Context(), c, args) })
	}
	return cmd
}

// parseTime takes a time with its zone, or one in this machine's.
func parseTime(text string) (*timestamppb.Timestamp, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04", "2006-01-02 15:04"} {
		if at, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return timestamppb.New(at), nil
		}
	}
	return nil, errors.New("must be a time such as 2027-03-15T17:00, here, or 2027-03-15T17:00+01:00")
}

func addTimeFlag(flags *pflag.FlagSet, into **timestamppb.Timestamp, name, usage string) {
	flags.Func(name, usage, func(text string) (err error) {
		*into, err = parseTime(text)
		return err
	})
}

func describeTime(at *timestamppb.Timestamp) string {
	if at == nil {
		return "-"
	}
	return at.AsTime().Local().Format("2006-01-02 15:04 MST")
}

// word returns the command line's spelling of an enum's value, as accept-and-wait is of REPLY_ACCEPT_AND_WAIT.
func word(value fmt.Stringer) string {
	_, name, _ := strings.Cut(strings.TrimPrefix(value.String(), "MAIL_"), "_")
	return strings.ReplaceAll(strings.ToLower(strings.TrimSuffix(name, "UNSPECIFIED")), "_", "-")
}

func parseReply(text string) (pb.Reply, error) {
	for reply := pb.Reply_REPLY_ACCEPT; reply <= pb.Reply_REPLY_WITHDRAW; reply++ {
		if word(reply) == text {
			return reply, nil
		}
	}
	return 0, errors.New("must be accept, accept-and-wait, decline or withdraw")
}

func addSilenceFlag(flags *pflag.FlagSet, into *pb.Reply) {
	const usage = "the `reply` that silence stands for: accept-and-wait (the default), accept, decline or withdraw"
	flags.Func("silence", usage, func(text string) (err error) {
		*into, err = parseReply(text)
		return err
	})
}

func addTextOrJSON(flags *pflag.FlagSet) *terminal.OneOf {
	return terminal.AddOneOf(flags, "format", "the form of the output", "table", "json")
}
