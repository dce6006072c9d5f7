package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/testkit/process"
)

// A university has a few large hospitals, so work that looks at all of a hospital for each doctor is quadratic there.
// These tables give how many times the CPU ten times the doctors cost.

var universitySizes = [2]int{5000, 50_000}

const stepsPerDoctor = 1000 // for searchedRules

var (
	exportFormats   = []string{"csv", "hospitals-csv", "explanations-csv", "xlsx", "html"}
	universityRules = []string{
		"--oracle ranked", "--oracle reserves", "--oracle quotas", "--oracle groups", "--with caps", "--with supervisors",
		"--with crossing", "--with couples", "--with indifferent", "--with priorities", "--with cascade", "--with contracts",
	}
	// A search among these may spend its whole budget, which would cost the same at any size if it did not grow too.
	searchedRules = []string{"--with minimums", "--with sizes", "--oracle budget"}
)

func (b *solveBench) printGrowth(ctx context.Context) error {
	printHeader(append([]string{"20 hospitals, 5 choices"}, exportFormats...)...)
	for _, rule := range slices.Concat(universityRules, searchedRules) {
		var paths [2]string
		for i, doctors := range universitySizes {
			var err error
			paths[i], err = b.generate(ctx, fmt.Sprintf("--doctors %d --hospitals 20 --choices 5 %s", doctors, rule))
			if err != nil {
				return err
			}
		}
		row := []string{"`" + rule + "`"}
		for _, format := range exportFormats {
			isSearched := slices.Contains(searchedRules, rule)
			growth, err := b.growthOfSolving(ctx, paths, isSearched, "--format", format, "-o", filepath.Join(b.folder, "result"))
			if err != nil {
				return err
			}
			row = append(row, growth)
		}
		printRow(row...)
	}

	printHeader("Work", "Times the CPU")
	for _, kind := range fillings {
		growth, err := b.growthOfFilling(ctx, kind.change)
		if err != nil {
			return err
		}
		printRow(kind.name, growth)
	}
	return b.withServer(ctx, func(server *process.Server, c *client.Client) error { return printGrowthOfPaging(ctx, server, c) })
}

func (b *solveBench) growthOfSolving(ctx context.Context, paths [2]string, isSearched bool, flags ...string) (string, error) {
	var times [2][]time.Duration
	for range b.fewerRuns() {
		for i, path := range paths {
			solve := exec.CommandContext(ctx, b.binary, append([]string{"solve", path}, flags...)...) //nolint:gosec // matchd itself
			if steps := fmt.Sprint(stepsPerDoctor * universitySizes[i]); isSearched {
				solve.Args = append(solve.Args, "--max-repair-steps", steps, "--max-search-steps", steps)
			}
			output, err := solve.CombinedOutput()

			isUndecided := slices.Contains([]int{terminal.ExitUnstable, terminal.ExitUnknown}, solve.ProcessState.ExitCode())
			if err != nil && (!isSearched || !isUndecided) {
				return "", fmt.Errorf("%v: %w: %s", solve.Args, err, output)
			}
			times[i] = append(times[i], solve.ProcessState.UserTime()+solve.ProcessState.SystemTime())
		}
	}
	return growthOf(median(times[0]), median(times[1])), nil
}

func growthOf(small, large time.Duration) string {
	return fmt.Sprintf("%.0f", float64(large)/float64(small))
}

// openMarket has hospitals that accept anyone, and seats for all. One doctor in ten ranks one, and every other has a tag.
func openMarket(doctors, hospitals int) *pb.Instance {
	instance := &pb.Instance{}
	for h := range hospitals {
		ranked := &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(int32(doctors / hospitals)), AcceptUnlisted: true}}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: fmt.Sprint("h", h), Oracle: &pb.Oracle{Kind: ranked}})
	}
	for d := range doctors {
		doctor := &pb.Doctor{Id: fmt.Sprint("d", d), Tags: []string{"tagged"}[:d%2]}
		if d%10 == 0 {
			doctor.Ranking = []string{fmt.Sprint("h", d/10%hospitals)}
		}
		instance.Doctors = append(instance.Doctors, doctor)
	}
	return instance
}

// fillings are the ways to change a hospital of an open market, which has the given number of doctors.
var fillings = []struct {
	name   string
	change func(oracle *pb.Oracle, doctors int)
}{
	{"`--fill` of nine in ten", func(*pb.Oracle, int) {}},
	{"The same under a quota", func(oracle *pb.Oracle, _ int) { oracle.GetRanked().Quotas = quarterQuota(oracle) }},
	{"The same at valuations", func(oracle *pb.Oracle, doctors int) {
		valuation := &pb.Valuation{Capacity: oracle.GetRanked().Capacity, Quotas: quarterQuota(oracle), Values: map[string]float64{}}
		for d := range doctors {
			valuation.Values[fmt.Sprint("d", d)] = float64(1 + d%1000)
		}
		oracle.Kind = &pb.Oracle_Valuation{Valuation: valuation}
	}},
}

func quarterQuota(oracle *pb.Oracle) []*pb.Quota {
	return []*pb.Quota{{Tag: "tagged", Max: new(oracle.GetRanked().GetCapacity() / 4)}}
}

func (b *solveBench) growthOfFilling(ctx context.Context, change func(*pb.Oracle, int)) (string, error) {
	var paths [2]string
	for i, doctors := range universitySizes {
		instance := openMarket(doctors, 20)
		for _, hospital := range instance.GetHospitals() {
			change(hospital.GetOracle(), doctors)
		}
		encoded, err := proto.Marshal(instance)
		if err != nil {
			return "", err
		}
		paths[i] = filepath.Join(b.folder, fmt.Sprint(doctors, ".binpb"))
		if err := os.WriteFile(paths[i], encoded, 0o600); err != nil {
			return "", err
		}
	}
	return b.growthOfSolving(ctx, paths, false, "--fill", "--format", "csv")
}

func printGrowthOfPaging(ctx context.Context, server *process.Server, c *client.Client) error {
	const rounds = 10 // each with matches of its own, so that the server's coarse clock has something to count
	var applicants, comparisons [2]time.Duration
	for i, doctors := range universitySizes {
		for range rounds {
			pagers, err := preparePaging(ctx, c, doctors)
			if err != nil {
				return err
			}
			for kind, total := range []*time.Duration{&applicants[i], &comparisons[i]} {
				took, err := timeAllPages(server, pagers[kind])
				if err != nil {
					return err
				}
				*total += took
			}
		}
	}
	printRow("All pages of `ListApplicants`, for one hospital", growthOf(applicants[0], applicants[1]))
	printRow("All pages of `CompareMatches`, where everyone moved", growthOf(comparisons[0], comparisons[1]))
	return nil
}

// pager reads a page, and returns the next one's token.
type pager func(token string) (string, error)

// preparePaging returns the pagers of a callback's applicants, and of a comparison.
func preparePaging(ctx context.Context, c *client.Client, doctors int) ([]pager, error) {
	instance := openMarket(doctors, 1)
	for _, doctor := range instance.GetDoctors() {
		doctor.Ranking = []string{"h0"}
	}
	noSeats := &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(int32(0))}}}
	private := &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{Answers: []pb.Callback_Answer{pb.Callback_ANSWER_CHOOSE}}}}
	var ids []string
	for _, oracle := range []*pb.Oracle{instance.GetHospitals()[0].GetOracle(), noSeats, private} {
		instance.Hospitals[0].Oracle = oracle
		match, err := uploadAndStart(ctx, c, instance)
		if err != nil {
			return nil, err
		}
		ids = append(ids, match.GetId())
		if oracle == private { // whose run must not be counted with the paging
			_, err = c.CancelMatch(ctx, &pb.CancelMatchRequest{Id: match.GetId()})
		} else {
			_, err = c.Wait(ctx, match.GetId(), nil)
		}
		if err != nil {
			return nil, err
		}
	}
	return []pager{
		func(token string) (string, error) {
			page, err := c.ListApplicants(ctx, &pb.ListApplicantsRequest{Id: ids[2], Hospital: "h0", PageToken: token})
			return page.GetNextPageToken(), err
		},
		func(token string) (string, error) {
			page, err := c.CompareMatches(ctx, &pb.CompareMatchesRequest{BeforeId: ids[0], Id: ids[1], PageToken: token})
			return page.GetNextPageToken(), err
		},
	}, nil
}

func timeAllPages(server *process.Server, read pager) (time.Duration, error) {
	before, err := server.CPU()
	if err != nil {
		return 0, err
	}
	token, err := read("")
	for token != "" && err == nil {
		token, err = read(token)
	}
	if err != nil {
		return 0, err
	}
	after, err := server.CPU()
	return after - before, err
}
