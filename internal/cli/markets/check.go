package markets

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// NewCheck returns the command check.
func NewCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use: "check INPUT [RESULT]", Short: "Audit a matching, test a hospital's substitutability, or just validate a market",
		Long: `With a RESULT, audit that matching. It is a Match in JSON, or a table of doctors and their hospitals.
That proves stability, and not that the lottery was followed. For that, --reproduce solves again with the
RESULT's options, or those of the flags, and exits with 3 if anyone's place differs.
Categories go by the tie-break, which is taken from --seed and --tie-break, or else from a RESULT that records it.
With --hospital, test whether its preferences are substitutable: exit 3 if a condition fails, and 4 if one is unknown.
With neither, validate the market.

` + source.Help,
		Example: "  matchd check market.json result.csv\n  matchd check market.json result.json --reproduce\n" +
			"  matchd check market.json --hospital mercy",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	format := terminal.AddOneOf(flags, "format", "the form of the result", "table", "json")
	hospital := flags.String("hospital", "", "the `id` of the hospital to test")
	reproduces := flags.Bool("reproduce", false, "solve again, and check that everyone gets the same place")
	options := source.AddOptionFlags(flags)
	in := source.AddFlags(flags).WithChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		results, err := in.TakeArguments(args, 1)
		if err != nil {
			return err
		}
		if len(results) > 0 && *hospital != "" {
			return terminal.UsageError("give a RESULT or --hospital, not both")
		}
		if *reproduces && len(results) == 0 {
			return terminal.UsageError("--reproduce needs a RESULT")
		}
		loaded, err := in.Load(cmd.Context(), options.Message())
		if err != nil {
			return err
		}
		m := loaded.Market
		if *hospital != "" {
			terminal.WarnAll(problem.Texts(m.OracleWarnings))
			return checkSubstitutability(cmd.Context(), m, *hospital, loaded.Options, format)
		}
		terminal.WarnAll(problem.Texts(m.Warnings))
		if len(results) > 0 {
			return checkResult(cmd.Context(), resultCheck{in, loaded, results[0], options.Message(), format, *reproduces})
		}
		return terminal.PrintResult(format, m.Describe(), func(t *terminal.Text) {
			t.Line("Valid:", fmt.Sprintf("%d doctors and %d hospitals", len(m.Doctors), len(m.Hospitals)))
			t.Line("Digest:", m.Digest())
		})
	}
	return cmd
}

func checkSubstitutability(ctx context.Context, m *market.Market, hospital string, o *pb.Options, format *terminal.OneOf) error {
	response, err := solver.CheckSubstitutability(ctx, m, hospital, o)
	if err != nil {
		return err
	}
	conditions := []*pb.Condition{response.GetCondition1(), response.GetCondition2()}
	err = terminal.PrintResult(format, response, func(t *terminal.Text) {
		for i, c := range conditions {
			result := strings.ToLower(strings.TrimPrefix(c.GetResult().String(), "RESULT_"))
			t.Line(fmt.Sprintf("Condition %d:", i+1), strings.TrimSpace(result+" "+c.GetMethod()))
			if c.GetWitness() != nil {
				t.Line("Witness:", c.GetWitness().GetText())
			}
		}
	})
	if err != nil {
		return err
	}
	switch results := []pb.Condition_Result{conditions[0].GetResult(), conditions[1].GetResult()}; {
	case slices.Contains(results, pb.Condition_RESULT_FAILS):
		return &terminal.ExitError{Status: terminal.ExitUnstable, Message: "the preferences are not substitutable"}
	case slices.Contains(results, pb.Condition_RESULT_UNKNOWN):
		return &terminal.ExitError{Status: terminal.ExitUnknown, Message: "substitutability was neither proved nor refuted"}
	}
	return nil
}
