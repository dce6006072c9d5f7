package main

import (
	"cmp"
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

var stages = []string{"decode", "compile", "arrange", "propose", "audit", "write"}

func (b *solveBench) bySize(ctx context.Context, c *client.Client) error {
	header(slices.Concat([]string{"Doctors", "Run", "ms", "Of baseline", "MB"}, stages)...)
	for _, size := range b.sizes {
		generator := append(strings.Fields(b.generator), fmt.Sprint(size))
		if b.generator == "" {
			generator = []string{b.binary, "generate", "--doctors", fmt.Sprint(size)}
		}
		json, binary, err := b.market(ctx, generator...)
		if err != nil {
			return err
		}
		overGRPC, err := solveOverGRPC(c, binary)
		if err != nil {
			return err
		}
		names := []string{"JSON", "binpb", "gRPC Solve", "JSON, hospitals propose"}
		trials := []trial{b.solve(json), b.solve(binary), overGRPC, b.solve(json, "--proposer", "hospitals")}
		if b.baseline != "" {
			names = append(names, "baseline")
			trials = append(trials, command(b.baseline, json))
		}
		all, err := alternate(ctx, map[bool]int{false: b.runs, true: max(1, b.runs/3)}[size > 100_000], trials...)
		if err != nil {
			return err
		}
		for i, s := range all {
			if slices.ContainsFunc(s, func(s sample) bool { return s.Matching != all[0][0].Matching }) && !strings.Contains(names[i], "hospitals") {
				return fmt.Errorf("%s gives another matching than JSON at %d doctors", names[i], size)
			}
			b.printSize(size, names[i], s, all[len(all)-1])
		}
	}
	return nil
}

func (b *solveBench) printSize(size int, name string, s, baseline series) {
	cells := []string{fmt.Sprint(size), name, milliseconds(s.time()), "", ""}
	if b.baseline != "" {
		cells[3] = s.against(baseline)
	}
	if s.memory() > 0 {
		cells[4] = megabytes(s.memory())
	}
	for _, stage := range stages {
		cells = append(cells, "")
		if s.stage(stage) > 0 {
			cells[len(cells)-1] = milliseconds(s.stage(stage))
		}
	}
	row(cells...)
}

// solveOverGRPC times the call as a client with the instance in memory sees it, its encoding included.
func solveOverGRPC(c *client.Client, path string) (trial, error) {
	data, err := os.ReadFile(path)
	request := &pb.SolveRequest{Instance: &pb.Instance{}}
	return func(ctx context.Context) (sample, error) {
		runtime.GC() // of this client's own garbage
		start := time.Now()
		match, err := c.Solve(ctx, request)
		took := time.Since(start)
		var pairs []string
		for _, a := range match.GetAssignments() {
			if a.Hospital != nil {
				pairs = append(pairs, a.GetDoctor()+","+a.GetHospital())
			}
		}
		return sample{Time: took, Matching: hashPairs(pairs)}, err
	}, cmp.Or(err, proto.Unmarshal(data, request.GetInstance()))
}
