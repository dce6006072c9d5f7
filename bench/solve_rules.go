package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"

	"github.com/spf13/cobra"
)

// furtherRules are the values of `matchd generate --with` that are measured at full size.
var furtherRules = []string{"caps", "supervisors", "minimums", "couples", "crossing", "priorities", "cutoffs", "categories", "contracts",
	"salaries", "places"}

// exitUnstable is the status with which matchd ends when a result has a block.
const exitUnstable = 3

func newRulesCommand() *cobra.Command {
	var seed int
	cmd := newSolveCommand("rules", "What caps, minimums, couples and later rounds cost", func(b *solveBench, ctx context.Context) error {
		return b.printByRule(ctx, seed)
	})
	cmd.Flags().IntVar(&seed, "seed", 1, "the seed of the markets")
	return cmd
}

// printByRule prints what each further rule costs, beside the plain market.
func (b *solveBench) printByRule(ctx context.Context, seed int) error {
	flags := fmt.Sprintf("--doctors 45000 --seed %d", seed)
	plain, err := b.generate(ctx, flags)
	if err != nil {
		return err
	}
	const rounds = 10
	resultOf := func(round int) string { return fmt.Sprint(plain, ".round", round, ".json") }
	withdrawal := func(round int) []string {
		return []string{plain, "--after", resultOf(round - 1), "--withdraw-doctor", fmt.Sprint("d", round)}
	}
	for round := 1; round < rounds; round++ {
		args := []string{plain}
		if round > 1 {
			args = withdrawal(round)
		}
		if _, err := outputOf(ctx, slices.Concat([]string{b.binary, "solve", "-o", resultOf(round)}, args)...); err != nil {
			return err
		}
	}

	names := []string{"Plain", "Plain, with `--keep`", "The second round, with one change", "The tenth round, with one change"}
	commands := [][]string{{plain}, {plain, "--keep", resultOf(1)}, withdrawal(2), withdrawal(rounds)}
	for _, rule := range furtherRules {
		path, err := b.generate(ctx, flags+" --with "+rule)
		if err != nil {
			return err
		}
		names = append(names, "`--with "+rule+"`")
		commands = append(commands, []string{path})
	}

	printHeader("45,000 doctors", "ms", "Of plain", "MB", "Moves of the search")
	for i, args := range commands {
		if err := b.printRuleRow(ctx, names[i], args, plain); err != nil {
			return err
		}
	}
	return nil
}

func (b *solveBench) printRuleRow(ctx context.Context, name string, args []string, plain string) error {
	match, err := b.solve(ctx, args[0], args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == exitUnstable {
		printRow(name, "", "", "", "It found no stable matching")
		return nil
	}
	if err != nil {
		return err
	}
	results, err := runInTurn(ctx, b.runs, b.solveTrial(args[0], args[1:]...), b.solveTrial(plain))
	if err != nil {
		return err
	}

	printRow(
		name,
		milliseconds(results[0].medianTime()),
		results[0].ratioTo(results[1]),
		megabytes(results[0].medianMemory()),
		fmt.Sprint(match.GetSummary().GetRepairMoves()),
	)
	return nil
}
