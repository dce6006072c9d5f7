package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/testkit/process"
)

// solveBench measures whole processes.
type solveBench struct {
	baseline, generator string
	sizes               []int
	runs                int

	binary, folder string
}

func newSolve() *cobra.Command {
	b := &solveBench{}
	cmd := &cobra.Command{Use: "solve", Short: "Time and memory of `matchd solve` by size, stage, class and shape", Args: cobra.NoArgs}
	cmd.Flags().StringVar(&b.baseline, "baseline", "", `a program that takes a JSON instance's path and prints "doctor,hospital" lines`)
	cmd.Flags().StringVar(&b.generator, "generator", "", "a command that takes a number of doctors and prints a JSON instance (default matchd generate)")
	cmd.Flags().IntSliceVar(&b.sizes, "sizes", []int{4500, 45_000, 450_000, 1_000_000}, "numbers of doctors")
	cmd.Flags().IntVar(&b.runs, "runs", 11, "runs of each command, or a third of that past 100,000 doctors")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		return withBinary(ctx, func(binary, folder string) error {
			b.binary = binary
			b.folder = folder
			return serve(ctx, binary, folder, func(_ *process.Server, c *client.Client) error {
				return errors.Join(b.bySize(ctx, c), b.byClass(ctx), b.byShape(ctx))
			})
		})
	}
	return cmd
}

// market writes a market as JSON and as binary protobuf, and returns their paths.
func (b *solveBench) market(ctx context.Context, generator ...string) (json, binary string, _ error) {
	file, err := os.CreateTemp(b.folder, "*.json")
	if err != nil {
		return "", "", err
	}
	json = file.Name()
	binary = strings.TrimSuffix(file.Name(), filepath.Ext(file.Name())) + ".binpb"
	generate := exec.CommandContext(ctx, generator[0], generator[1:]...) //nolint:gosec // the user's own command
	generate.Stdout = file
	generate.Stderr = os.Stderr
	return json, binary, errors.Join(generate.Run(), file.Close(), exec.CommandContext(ctx, b.binary, "convert", json, "-o", binary).Run()) //nolint:gosec // our own binary
}

func (b *solveBench) generate(ctx context.Context, flags string) (json, binary string, _ error) {
	return b.market(ctx, append([]string{b.binary, "generate"}, strings.Fields(flags)...)...)
}

// solve fails unless the verdict is stable, since matchd then exits with an error.
func (b *solveBench) solve(path string, flags ...string) trial {
	return command(append([]string{b.binary, "solve", path, "--format", "csv", "--timings"}, flags...)...)
}
