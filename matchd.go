// Package matchd finds and audits stable matchings in your own process, where hospitals have preferences
// over sets of doctors. It is the solver of the matchd command and server, and gives the same results.
//
// Markets and results are the messages of package gen/matchd/v1, whose comments define every field. To
// call a server instead, use package client.
package matchd

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/simulate"
)

// The messages that most programs need.
type (
	// Instance is a market.
	Instance = pb.Instance
	// Options says how to run a match. Nil gives the defaults.
	Options = pb.Options
	// Match is a result, with its assignments and its verdict.
	Match = pb.Match
)

// Solve finds a matching and audits it. Read the verdict in its Stability: some markets have no stable
// matching. Each hospital whose oracle is a callback needs a Host.
func Solve(ctx context.Context, instance *Instance, options *Options, hosts ...Host) (*Match, error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, err
	}
	solved, err := m.Solve(ctx, options, hosts...)
	if err != nil {
		return nil, err
	}
	return solved.Match()
}

// Simulate solves and audits a market for many seeds, on all cores, and gives everyone's chances. If onProgress is not nil, it is
// told now and then how many draws are done.
func Simulate(ctx context.Context, request *pb.SimulateRequest, onProgress func(done int)) (*pb.Simulation, error) {
	plan, err := simulate.PrepareRequest(request, limits.Local())
	if err != nil {
		return nil, publicError(err)
	}
	if onProgress == nil {
		onProgress = func(int) {}
	}
	simulation, err := plan.Run(ctx, onProgress)
	return simulation, publicError(err)
}

// Check audits a matching made anywhere. A doctor with no assignment is unplaced. Callback hospitals are
// not asked, and stay unproved.
func Check(ctx context.Context, instance *Instance, assignments []*pb.Assignment, options *Options) (*pb.Stability, error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, err
	}
	checked, err := m.Check(ctx, assignments, options)
	if err != nil {
		return nil, err
	}
	return checked.Stability(), nil
}

// Choose finds one hospital's best subset of some doctors, whatever they rank.
func Choose(ctx context.Context, request *pb.ChooseRequest) (*pb.ChooseResponse, error) {
	m, err := NewMarket(request.GetInstance())
	if err != nil {
		return nil, err
	}
	return m.Choose(ctx, request)
}

// Explain says why a doctor did not get each hospital that they ranked higher than their place in a
// match. It names no other doctor. To explain many doctors, or a callback's reasons, use a Result.
func Explain(ctx context.Context, instance *Instance, match *Match, doctor string) (*pb.Explanation, error) {
	m, err := NewMarket(instance)
	if err != nil {
		return nil, err
	}
	reopened, err := m.Reopen(ctx, match)
	if err != nil {
		return nil, err
	}
	return reopened.Explain(ctx, doctor)
}
