package main

import (
	"context"
	"os"
	"os/exec"
	"strings"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/testkit/process"
)

// solveBench measures whole runs of `matchd solve`, and prints three tables: by size, by class and by shape.
type solveBench struct {
	// These come from the flags.
	baseline, generator string
	sizes               []int
	runs                int

	// binary is matchd, built in a temporary folder that also holds the markets.
	binary, folder string
}

func newSolveCommand() *cobra.Command {
	b := &solveBench{}
	cmd := &cobra.Command{Use: "solve", Short: "Time and memory of `matchd solve` by size, stage, class and shape", Args: cobra.NoArgs}
	flags := cmd.Flags()
	flags.StringVar(&b.baseline, "baseline", "", `a program that takes a JSON instance's path and prints "doctor,hospital" lines`)
	flags.StringVar(&b.generator, "generator", "",
		"a command that takes a number of doctors and prints a JSON instance (default matchd generate)")
	flags.IntSliceVar(&b.sizes, "sizes", []int{4500, 45_000, 450_000, 1_000_000}, "numbers of doctors")
	flags.IntVar(&b.runs, "runs", 11, "runs of each command, or a third of that past 100,000 doctors")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return b.run(cmd.Context()) }
	return cmd
}

func (b *solveBench) run(ctx context.Context) error {
	return withBinary(ctx, func(binary, folder string) error {
		b.binary = binary
		b.folder = folder
		return withServerFrom(ctx, binary, folder, func(_ *process.Server, c *client.Client) error {
			if err := b.printBySize(ctx, c); err != nil {
				return err
			}
			if err := b.printByClass(ctx); err != nil {
				return err
			}
			return b.printByShape(ctx)
		})
	})
}

// fewerRuns is the number of runs for markets that take long.
func (b *solveBench) fewerRuns() int { return max(1, b.runs/3) }

// marketFiles is the paths of one market in two formats.
type marketFiles struct{ json, binpb string }

// generate writes the market that `matchd generate` makes with the given flags.
func (b *solveBench) generate(ctx context.Context, flags string) (marketFiles, error) {
	return b.writeMarket(ctx, append([]string{b.binary, "generate"}, strings.Fields(flags)...))
}

// writeMarket writes the JSON that a command prints to a file, and converts that to binary protobuf.
func (b *solveBench) writeMarket(ctx context.Context, command []string) (marketFiles, error) {
	file, err := os.CreateTemp(b.folder, "*.json")
	if err != nil {
		return marketFiles{}, err
	}
	files := marketFiles{json: file.Name(), binpb: strings.TrimSuffix(file.Name(), ".json") + ".binpb"}

	generate := exec.CommandContext(ctx, command[0], command[1:]...) //nolint:gosec // the user's own command
	generate.Stdout = file
	generate.Stderr = os.Stderr
	if err := generate.Run(); err != nil {
		_ = file.Close()
		return marketFiles{}, err
	}
	if err := file.Close(); err != nil {
		return marketFiles{}, err
	}

	convert := exec.CommandContext(ctx, b.binary, "convert", files.json, "-o", files.binpb) //nolint:gosec // our own binary
	if err := convert.Run(); err != nil {
		return marketFiles{}, err
	}
	return files, nil
}

// solveTrial returns the trial that solves a file. It fails unless the verdict is stable, since matchd
// then exits with an error.
func (b *solveBench) solveTrial(path string, flags ...string) trial {
	return commandTrial(append([]string{b.binary, "solve", path, "--format", "csv", "--timings"}, flags...)...)
}
