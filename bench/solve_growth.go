package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/process"
)

// A university has a few large hospitals, so work that looks at all of a hospital for each doctor is quadratic there.
// These tables give how many times the CPU ten times the doctors cost.

var universitySizes = [2]int{5000, 50_000}

var (
	exportFormats = []string{"csv", "hospitals-csv", "explanations-csv", "xlsx", "html"}
	// universityRules leaves out minimums, sizes and budgets, whose search spends its whole budget at either size.
	universityRules = []string{
		"--oracle ranked", "--oracle reserves", "--oracle quotas", "--oracle groups", "--with caps", "--with supervisors",
		"--with crossing", "--with couples", "--with indifferent",
	}
)

func (b *solveBench) printGrowth(ctx context.Context) error {
	printHeader(append([]string{"20 hospitals, 5 choices"}, exportFormats...)...)
	for _, rule := range universityRules {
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
			growth, err := b.growthOfSolving(ctx, paths, "--format", format, "-o", filepath.Join(b.folder, "result"))
			if err != nil {
				return err
			}
			row = append(row, growth)
		}
		printRow(row...)
	}

	printHeader("Work", "Times the CPU")
	for _, quota := range []string{"", "under a quota"} {
		growth, err := b.growthOfFilling(ctx, quota != "")
		if err != nil {
			return err
		}
		printRow(strings.TrimSpace("`--fill` of nine in ten "+quota), growth)
	}
	return b.withServer(ctx, func(server *process.Server, c *client.Client) error { return printGrowthOfPaging(ctx, server, c) })
}

func (b *solveBench) growthOfSolving(ctx context.Context, paths [2]string, flags ...string) (string, error) {
	var times [2][]time.Duration
	for range b.fewerRuns() {
		for i, path := range paths {
			solve := exec.CommandContext(ctx, b.binary, append([]string{"solve", path}, flags...)...) //nolint:gosec // matchd itself
			if output, err := solve.CombinedOutput(); err != nil {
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

func (b *solveBench) growthOfFilling(ctx context.Context, hasQuota bool) (string, error) {
	var paths [2]string
	for i, doctors := range universitySizes {
		instance := openMarket(doctors, 20)
		for _, hospital := range instance.GetHospitals() {
			if ranked := hospital.GetOracle().GetRanked(); hasQuota {
				ranked.Quotas = []*pb.Quota{{Tag: "tagged", Max: new(ranked.GetCapacity() / 4)}}
			}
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
	return b.growthOfSolving(ctx, paths, "--fill", "--format", "csv")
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
