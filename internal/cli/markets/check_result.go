package markets

import (
	"context"
	"fmt"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// resultCheck is the command check, given a result.
type resultCheck struct {
	in     *source.Input
	loaded source.Loaded
	path   string
	// flagged is the options that flags give.
	flagged    *pb.Options
	format     *terminal.OneOf
	reproduces bool
}

func checkResult(ctx context.Context, c resultCheck) error {
	match, err := c.in.ReadPublished(c.path, &c.loaded)
	if err != nil {
		return err
	}
	m := c.loaded.Market
	if digest := match.GetInstanceDigest(); digest != "" && digest != m.Digest() {
		terminal.Tell("warning", c.path+" was solved on another market, or another version of this one")
	}
	source.WarnOfWithdrawals(c.path, m, match)

	options, err := c.optionsOf(match)
	if err != nil {
		return source.InFile(c.path, err)
	}
	knowsTieBreak := match.GetOptions() != nil || c.in.HasFlag("seed") || c.in.HasFlag("tie-break")
	checked, err := solver.Check(ctx, m, match.GetAssignments(), options, knowsTieBreak)
	if err != nil {
		return source.InFile(c.path, err)
	}
	stability := checked.Overview.GetStability()
	if err := terminal.PrintResult(c.format, stability, func(t *terminal.Text) { t.Stability(stability) }); err != nil {
		return err
	}

	if c.reproduces {
		if err := c.reproduce(ctx, match, options); err != nil {
			return err
		}
	} else if stability.GetVerdict() == pb.Verdict_VERDICT_STABLE {
		terminal.Tell("note", "this proves that the result is stable, and not that the lottery was followed; --reproduce checks that too")
	}
	return terminal.ExitFor(stability)
}

// optionsOf returns those that a result records, with any that a flag gives in their place.
func (c resultCheck) optionsOf(match *pb.Match) (*pb.Options, error) {
	if match.GetOptions() == nil {
		return c.loaded.Options, nil
	}

	options := proto.CloneOf(match.GetOptions())
	if !c.reproduces { // A file does not get to set the audit's budget.
		options = proto.CloneOf(c.loaded.Options)
		options.Seed = match.GetOptions().GetSeed()
		options.TieBreak = match.GetOptions().GetTieBreak()
	}
	proto.Merge(options, c.flagged)
	if c.in.HasFlag("seed") {
		options.Seed = c.flagged.GetSeed()
	}
	return solver.Restore(options)
}

func (c resultCheck) reproduce(ctx context.Context, match *pb.Match, options *pb.Options) error {
	m := c.loaded.Market
	if err := solver.RefuseCallbacks(m, "its answers are only in the journal, so use matchd journal and matchd replay"); err != nil {
		return err
	}
	again, err := solver.Solve(ctx, m, options, nil)
	if err != nil {
		return err
	}
	if again.SeedMatters && match.GetOptions() == nil && !c.in.KnowsSeed(m) {
		return terminal.UsageError(c.path + ` does not record its seed, which matters here; give --seed (--seed "" if it had none)`)
	}

	if differing := again.WhoDiffers(match.GetAssignments()); len(differing) > 0 {
		return &terminal.ExitError{Status: terminal.ExitUnstable, Message: fmt.Sprintf(
			"with the seed %q and these options, %d get another place than in %s: %s", options.GetSeed(), len(differing), c.path,
			problem.List(differing))}
	}
	terminal.Tell("reproduced", fmt.Sprintf("with the seed %q everyone gets the same place", options.GetSeed()))
	if m.Round != nil {
		terminal.Tell("note", "this is a later round, which starts from the offers of the one before; check that result too")
	}
	return nil
}
