package results

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/version"
)

// NewReplay returns the command replay.
func NewReplay() *cobra.Command {
	cmd := &cobra.Command{
		Use: "replay FILE", Short: "Run an exported match again offline, and check that the result is the same",
		Args: cobra.ExactArgs(1),
	}
	out := AddFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.Check(terminal.StdoutIsTerminal()); err != nil {
			return err
		}
		if err := terminal.RefuseOverwrites(out.Files(), terminal.NamedFile{Name: "FILE", Path: args[0]}); err != nil {
			return err
		}
		journal := &pb.Journal{}
		if err := source.ReadMessage(args[0], journal); err != nil {
			return err
		}
		replayed, err := replay(cmd.Context(), journal)
		if err != nil {
			return source.InFile(args[0], err)
		}
		return out.WriteResult(cmd.Context(), replayed)
	}
	return cmd
}

func replay(ctx context.Context, journal *pb.Journal) (*result.Result, error) {
	stored := journal.GetMatch()
	m, err := market.Compile(journal.GetInstance(), limits.Local())
	if err != nil {
		return nil, err
	}
	options, err := solver.Restore(stored.GetOptions())
	if err != nil {
		return nil, err
	}
	if m.Digest() != stored.GetInstanceDigest() {
		return nil, errors.New("the instance does not have the digest that the match was run on")
	}
	if stored.GetMatchdVersion() != version.String() {
		terminal.Tell("note", "the match was run by matchd "+stored.GetMatchdVersion())
	}

	replayed, err := solver.Solve(ctx, m, options, callback.NewTranscript(journal.GetEntries()))
	if err != nil {
		return nil, err
	}
	replayed.NoteStandIns(stored.GetStandIns())
	if stored.GetState() != pb.State_STATE_SUCCEEDED {
		return replayed, nil
	}
	if len(replayed.WhoDiffers(stored.GetAssignments())) > 0 {
		return nil, errors.New("the replay gives another matching than the one stored")
	}
	terminal.Tell("replayed", fmt.Sprintf("%d answers, to the same matching as stored", len(journal.GetEntries())))
	return replayed, nil
}
