package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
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

func (b *solveBench) byClass(ctx context.Context) error {
	classes := []string{"ranked", "reserves", "quotas", "groups"}
	var trials []trial
	for _, class := range classes {
		json, binary, err := b.generate(ctx, "--doctors 45000 --oracle "+class)
		if err != nil {
			return err
		}
		trials = append(trials, b.solve(json), b.solve(binary), b.solve(json, "--proposer", "hospitals"))
	}
	all, err := alternate(ctx, b.runs, trials...)
	header("45,000 doctors", "JSON ms", "Of ranked", "binpb ms", "Of ranked", "Hospitals propose, JSON ms", "Of ranked", "JSON MB")
	for i := 0; err == nil && i < len(classes); i++ {
		cells := []string{classes[i]}
		for j, s := range all[3*i : 3*i+3] {
			cells = append(cells, milliseconds(s.time()), s.against(all[j]))
		}
		row(append(cells, megabytes(all[3*i].memory()))...)
	}
	return err
}

func (b *solveBench) byShape(ctx context.Context) error {
	header("Shape", "File MB", "ms", "Hospitals propose, ms", "ms for each MB", "A quarter of the size, ms for each MB")
	for _, shape := range [][3]string{
		{"The usual, 90,000", "--doctors 90000", "--doctors 22500"},
		{"All rank alike, 3,000 × 3,000", "--shape alike --doctors 3000 --hospitals 3000 --choices 3000", "--shape alike --doctors 1500 --hospitals 1500 --choices 1500"},
		{"Complete lists, 3,000 × 3,000", "--doctors 3000 --hospitals 3000 --choices 3000", "--doctors 1500 --hospitals 1500 --choices 1500"},
		{"One hospital, 100,000 seats, 200,000 applicants", "--doctors 200000 --hospitals 1 --seats 100000", "--doctors 50000 --hospitals 1 --seats 25000"},
		{"The same with two reserves", "--doctors 200000 --hospitals 1 --seats 100000 --oracle reserves", "--doctors 50000 --hospitals 1 --seats 25000 --oracle reserves"},
		{"The same with nested quotas", "--doctors 200000 --hospitals 1 --seats 100000 --oracle quotas", "--doctors 50000 --hospitals 1 --seats 25000 --oracle quotas"},
		{"A chain of 200,000 rounds", "--shape chain --doctors 200000", "--shape chain --doctors 50000"},
	} {
		whole, _, err := b.generate(ctx, shape[1])
		quarter, _, errQuarter := b.generate(ctx, shape[2])
		err = cmp.Or(err, errQuarter)
		if err != nil {
			return err
		}
		all, err := alternate(ctx, max(1, b.runs/3), b.solve(whole), b.solve(whole, "--proposer", "hospitals"), b.solve(quarter))
		large, errLarge := os.Stat(whole)
		small, errSmall := os.Stat(quarter)
		err = cmp.Or(err, errLarge, errSmall)
		if err != nil {
			return err
		}
		perMB := func(s series, file os.FileInfo) string {
			return milliseconds(s.time() * 1e6 / time.Duration(file.Size()))
		}
		row(shape[0], megabytes(large.Size()), milliseconds(all[0].time()), milliseconds(all[1].time()), perMB(all[0], large), perMB(all[2], small))
	}
	return nil
}
