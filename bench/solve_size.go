package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// stages are those that `matchd solve --timings` prints.
var stages = []string{"decode", "compile", "arrange", "propose", "audit", "write"}

// largeMarket is the number of doctors past which a market gets fewer runs.
const largeMarket = 100_000

// variant is one way to solve a market, and a row of the table by size.
type variant struct {
	name  string
	trial trial
	// hospitalsPropose excuses it from giving the same matching as the first variant.
	hospitalsPropose bool
}

// printBySize prints the time, memory and stages of each way to solve the usual market, at each size.
func (b *solveBench) printBySize(ctx context.Context, c *client.Client) error {
	printHeader(slices.Concat([]string{"Doctors", "Run", "ms", "Of baseline", "MB"}, stages)...)
	for _, doctors := range b.sizes {
		if err := b.printOneSize(ctx, c, doctors); err != nil {
			return err
		}
	}
	return nil
}

func (b *solveBench) printOneSize(ctx context.Context, c *client.Client, doctors int) error {
	variants, err := b.variants(ctx, c, doctors)
	if err != nil {
		return err
	}
	var trials []trial
	for _, v := range variants {
		trials = append(trials, v.trial)
	}

	runs := b.runs
	if doctors > largeMarket {
		runs = b.fewerRuns()
	}
	results, err := runInTurn(ctx, runs, trials...)
	if err != nil {
		return err
	}

	var baseline series
	if b.baseline != "" {
		baseline = results[len(results)-1]
	}
	differsFromFirst := func(s sample) bool { return s.Matching != results[0][0].Matching }
	for i, v := range variants {
		if !v.hospitalsPropose && slices.ContainsFunc(results[i], differsFromFirst) {
			return fmt.Errorf("%s gives another matching than JSON at %d doctors", v.name, doctors)
		}
		printSizeRow(doctors, v.name, results[i], baseline)
	}
	return nil
}

// variants writes a market of the given size, and returns the ways to solve it. Any baseline comes last.
func (b *solveBench) variants(ctx context.Context, c *client.Client, doctors int) ([]variant, error) {
	generator := strings.Fields(b.generator)
	if b.generator == "" {
		generator = []string{b.binary, "generate", "--doctors"}
	}
	files, err := b.writeMarket(ctx, append(generator, fmt.Sprint(doctors)))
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
	if b.baseline != "" {
		variants = append(variants, variant{name: "baseline", trial: commandTrial(b.baseline, files.json)})
	}
	return variants, nil
}

// printSizeRow prints one variant's row. A cell is empty if its figure was not measured.
func printSizeRow(doctors int, name string, s, baseline series) {
	ofBaseline := ""
	if baseline != nil {
		ofBaseline = s.ratioTo(baseline)
	}
	memory := ""
	if peak := s.medianMemory(); peak > 0 {
		memory = megabytes(peak)
	}

	cells := []string{fmt.Sprint(doctors), name, milliseconds(s.medianTime()), ofBaseline, memory}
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
