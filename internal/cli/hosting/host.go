// Package hosting holds the command that answers for a callback hospital.
package hosting

import (
	"context"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/problem"
)

// NewHost returns the command host.
func NewHost() *cobra.Command {
	cmd := &cobra.Command{
		Use: "host INPUT --match ID --hospital ID", Short: "Answer for a callback hospital from a spec that stays on this machine",
		Long: `Answer a callback hospital's queries until its match has ended, connecting again as needed.

With --seats, INPUT is a plain list of the applicants whom it would take: an id on each line, best first.
Otherwise INPUT is a market that holds the hospital with its real oracle, and every doctor whom it finds
acceptable, with their tags.

An applicant whom INPUT lacks is named and rejected; if it seems to have misspelt them, this stops first.
Nothing of INPUT is sent but the answers. Where the oracle is substitutable by construction,
--tie-break and --seed break its ties, so that it can promise TIES_NONE.`,
		Example: "  matchd host shortlist.txt --seats 2 --match round-1 --hospital mercy\n" +
			"  matchd host mercy.json --match round-1 --hospital mercy --server matchd.example:50051 --tls --token-file token",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	match := flags.String("match", "", "the match's `id`")
	hospital := flags.String("hospital", "", "the hospital's `id`")
	seats := flags.Int32("seats", 0, "take INPUT as a plain list of applicants, best first, for this `number` of seats")
	patience := flags.Duration("wait", 10*time.Second, "how long to wait for a match that does not exist yet")
	rejectsUnknown := flags.Bool("reject-unknown", false, "reject an applicant whom INPUT lacks, even if it seems to have misspelt them")
	server := remote.AddFlags(flags, remote.DefaultServer)
	options := source.AddLotteryFlags(flags)
	in := source.AddFlags(flags)
	terminal.Require(cmd, "match", "hospital")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		load := func() (source.Loaded, error) { return in.LoadOnly(cmd.Context(), args, options.Message()) }
		if terminal.IsTyped(flags, "seats") {
			if len(args) != 1 {
				return terminal.UsageError("with --seats, give one INPUT: a list of applicants")
			}
			load = func() (source.Loaded, error) { return loadList(args[0], *hospital, *seats, options.Message()) }
		}
		loaded, err := load()
		if err != nil {
			return err
		}
		m := loaded.Market
		resolved := loaded.Options
		terminal.WarnAll(problem.Texts(m.OracleWarnings))
		problems := &problem.Error{}
		h := m.FindHospital(*hospital, "--hospital", problems)
		if h < 0 {
			return problems
		}
		oracle, err := callback.NewSpecHost(m, h, resolved)
		if err != nil {
			return err
		}
		if !m.Hospitals[h].Strict && resolved.GetSeed() == "" && resolved.GetTieBreak() != pb.TieBreak_TIE_BREAK_LISTED {
			terminal.Tell("warning",
				"any tie in this spec goes to a lottery with no seed; give the match's --seed and --tie-break to follow its draw")
		}
		return server.WithClient(func(c *client.Client) error {
			terminal.Tell("hosting", *hospital+" in match "+*match)
			names := &nameChecker{Oracle: oracle, market: m, rejectsUnknown: *rejectsUnknown, named: map[string]bool{}}
			defer names.tellSummary()
			if err := hostOnceCreated(cmd.Context(), c, *match, *hospital, names, *patience); err != nil {
				return err
			}
			terminal.Tell("done", "the match has ended; if it failed and its operator retries it, run this again")
			return nil
		})
	}
	return cmd
}

func hostOnceCreated(ctx context.Context, c *client.Client, match, hospital string, oracle client.Oracle, patience time.Duration) error {
	start := time.Now()
	for {
		err := c.Host(ctx, match, hospital, oracle)
		if status.Code(err) != codes.NotFound || time.Since(start) >= patience {
			return err
		}
		time.Sleep(200 * time.Millisecond)
	}
}
