package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/process"
)

// stages are those that `matchd solve --timings` prints.
var stages = []string{"decode", "compile", "arrange", "propose", "audit", "write"}

// variant is one way to solve a market, and a row of the table by size.
type variant struct {
	name  string
	trial trial
	// hospitalsPropose excuses it from giving the same matching as the first variant.
	hospitalsPropose bool
}

func newSizesCommand() *cobra.Command {
	var sizes []int
	var other string
	cmd := newSolveCommand("sizes", "Time, memory and stages by size, beside a baseline", func(b *solveBench, ctx context.Context) error {
		return b.withServer(ctx, func(_ *process.Server, c *client.Client) error { return b.printBySize(ctx, c, sizes, other) })
	})
	cmd.Flags().IntSliceVar(&sizes, "doctors", []int{4500, 45_000, 450_000}, "the sizes of market")
	cmd.Flags().StringVar(&other, "other", "", "the path of another release of matchd, to measure beside this one")
	return cmd
}

// printBySize prints the time, memory and stages of each way to solve the usual market, at each size.
func (b *solveBench) printBySize(ctx context.Context, c *client.Client, sizes []int, otherBinary string) error {
	baseline, err := b.buildBaseline(ctx)
	if err != nil {
		return err
	}
	printHeader(slices.Concat([]string{"Doctors", "Run", "ms", "Of baseline", "MB"}, stages)...)
	for _, doctors := range sizes {
		variants, err := b.variants(ctx, c, doctors, baseline, otherBinary)
		if err != nil {
			return err
		}
		if err := b.printOneSize(ctx, doctors, variants); err != nil {
			return err
		}
	}
	return nil
}

func (b *solveBench) printOneSize(ctx context.Context, doctors int, variants []variant) error {
	var trials []trial
	for _, v := range variants {
		trials = append(trials, v.trial)
	}

	results, err := runInTurn(ctx, b.runsFor(doctors), trials...)
	if err != nil {
		return err
	}

	baseline := results[len(results)-1]
	differsFromFirst := func(s sample) bool { return s.Matching != results[0][0].Matching }
	for i, v := range variants {
		if !v.hospitalsPropose && slices.ContainsFunc(results[i], differsFromFirst) {
			return fmt.Errorf("%s gives another matching than JSON at %d doctors", v.name, doctors)
		}
		printSizeRow(doctors, v.name, results[i], baseline)
	}
	return nil
}

// variants writes a market of the given size, and returns the ways to solve it. The baseline comes last.
func (b *solveBench) variants(ctx context.Context, c *client.Client, doctors int, baseline, otherBinary string) ([]variant, error) {
	files, err := b.generateBothFormats(ctx, fmt.Sprintf("--doctors %d", doctors))
	if err != nil {
		return nil, err
	}
	overGRPC, err := grpcTrial(c, files.binpb)
	if err != nil {
		return nil, err
	}

	variants := []variant{
		{name: "JSON", trial: b.solveTrial(files.json)},
		{name: "binpb", trial: b.solveTrial(files.binpb)},
		{name: "gRPC Solve", trial: overGRPC},
		{name: "JSON, hospitals propose", trial: b.solveTrial(files.json, "--proposer", "hospitals"), hospitalsPropose: true},
	}
	if otherBinary != "" {
		other := &workshop{binary: otherBinary}
		variants = append(variants, variant{name: "JSON, the other release", trial: other.solveTrial(files.json)})
	}
	return append(variants, variant{name: "baseline", trial: commandTrial(baseline, files.json)}), nil
}

// printSizeRow prints one variant's row. A cell is empty if its figure was not measured.
func printSizeRow(doctors int, name string, s, baseline series) {
	memory := ""
	if peak := s.medianMemory(); peak > 0 {
		memory = megabytes(peak)
	}

	cells := []string{fmt.Sprint(doctors), name, milliseconds(s.medianTime()), s.ratioTo(baseline), memory}
	for _, stage := range stages {
		cell := ""
		if took := s.medianStageTime(stage); took > 0 {
			cell = milliseconds(took)
		}
		cells = append(cells, cell)
	}
	printRow(cells...)
}

// grpcTrial times the Solve call as a client with the instance in memory sees it, its encoding included.
func grpcTrial(c *client.Client, path string) (trial, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	request := &pb.SolveRequest{Instance: &pb.Instance{}}
	if err := proto.Unmarshal(data, request.GetInstance()); err != nil {
		return nil, err
	}

	return func(ctx context.Context) (sample, error) {
		runtime.GC() // This client's own garbage must not be collected while the clock runs.
		start := time.Now()
		match, err := c.Solve(ctx, request)
		took := time.Since(start)
		if err != nil {
			return sample{}, err
		}

		var pairs []string
		for _, assignment := range match.GetAssignments() {
			if assignment.Hospital != nil {
				pairs = append(pairs, assignment.GetDoctor()+","+assignment.GetHospital())
			}
		}
		return sample{Time: took, Matching: hashPairs(pairs)}, nil
	}, nil
}
