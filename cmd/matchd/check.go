package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

func newCheck() *cobra.Command {
	cmd := &cobra.Command{
		Use: "check INPUT [RESULT]", Short: "Audit a matching, test a hospital's substitutability, or just validate a market",
		Long: `With a RESULT, audit that matching. It is a Match in JSON, or a table of doctors and their hospitals.
With --hospital, test whether its preferences are substitutable: exit 3 if a condition fails, and 4 if one is unknown.
With neither, validate the market.

` + inputHelp,
		Example: "  matchd check market.json result.csv\n  matchd check market.json --hospital mercy",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	format := addOneOf(flags, "format", "the form of the result", "table", "json")
	hospital := flags.String("hospital", "", "the `id` of the hospital to test")
	options := &pb.Options{}
	flags.StringVar(&options.Seed, "seed", "", "text that seeds the search for a witness")
	addSearchSteps(flags, &options.MaxSearchSteps)
	in := addInputFlags(flags).withChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		results, err := in.takeArguments(args, 1)
		if err != nil {
			return err
		}
		if len(results) > 0 && *hospital != "" {
			return usageError("give a RESULT or --hospital, not both")
		}
		loaded, err := in.load(cmd.Context(), options)
		if err != nil {
			return err
		}
		m := loaded.market
		if *hospital != "" {
			warnAll(m.OracleWarnings)
			return checkSubstitutability(cmd.Context(), m, *hospital, loaded.options, format)
		}
		warnAll(m.Warnings)
		if len(results) > 0 {
			return checkStability(cmd.Context(), m, in, results[0], loaded.options, format)
		}
		return printResult(format, m.Describe(), func(t *text) {
			t.line("Valid:", fmt.Sprintf("%d doctors and %d hospitals", len(m.Doctors), len(m.Hospitals)))
			t.line("Digest:", m.Digest())
		})
	}
	return cmd
}

func checkStability(ctx context.Context, m *market.Market, in *input, path string, o *pb.Options, format *oneOf) error {
	match, err := in.readResult(path, m, thisVersion)
	if err != nil {
		return err
	}
	if digest := match.GetInstanceDigest(); digest != "" && digest != m.Digest() {
		tell("warning", path+" was solved on another market, or another version of this one")
	}
	warnOfWithdrawals(path, m, match)
	checked, err := solver.Check(ctx, m, match.GetAssignments(), o)
	if err != nil {
		return inFile(path, err)
	}
	stability := checked.Overview.GetStability()
	if err := printResult(format, stability, func(t *text) { t.stability(stability) }); err != nil {
		return err
	}
	return exitFor(stability)
}

func checkSubstitutability(ctx context.Context, m *market.Market, hospital string, o *pb.Options, format *oneOf) error {
	response, err := solver.CheckSubstitutability(ctx, m, hospital, o)
	if err != nil {
		return err
	}
	conditions := []*pb.Condition{response.GetCondition1(), response.GetCondition2()}
	err = printResult(format, response, func(t *text) {
		for i, c := range conditions {
			result := strings.ToLower(strings.TrimPrefix(c.GetResult().String(), "RESULT_"))
			t.line(fmt.Sprintf("Condition %d:", i+1), strings.TrimSpace(result+" "+c.GetMethod()))
			if c.GetWitness() != nil {
				t.line("Witness:", c.GetWitness().GetText())
			}
		}
	})
	if err != nil {
		return err
	}
	switch results := []pb.Condition_Result{conditions[0].GetResult(), conditions[1].GetResult()}; {
	case slices.Contains(results, pb.Condition_RESULT_FAILS):
		return &exitError{exitUnstable, "the preferences are not substitutable"}
	case slices.Contains(results, pb.Condition_RESULT_UNKNOWN):
		return &exitError{exitUnknown, "substitutability was neither proved nor refuted"}
	}
	return nil
}
