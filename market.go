package matchd

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

// Market is a valid instance, compiled once to be run any number of times. It is safe for concurrent
// use, and does not see later changes to the instance.
type Market struct {
	compiled *market.Market
}

// NewMarket validates an instance. If anything is wrong with it, the error is an *InputError.
func NewMarket(instance *Instance) (*Market, error) {
	compiled, err := market.Compile(instance, limits.Local())
	if err != nil {
		return nil, publicError(err)
	}
	return &Market{compiled}, nil
}

// Digest identifies the market's content, as a Match's InstanceDigest does.
func (m *Market) Digest() string { return m.compiled.Digest() }

// Solve is the function Solve, with a Result that can also be explained.
func (m *Market) Solve(ctx context.Context, options *Options, hosts ...Host) (*Result, error) {
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	oracles, err := oraclesOf(m.compiled, hosts)
	if err != nil {
		return nil, err
	}
	solved, err := solver.Solve(ctx, m.compiled, resolved, oracles)
	if err != nil {
		return nil, publicError(err)
	}
	return newResult(solved), nil
}

// Check is the function Check, with a Result that can also be explained.
func (m *Market) Check(ctx context.Context, assignments []*pb.Assignment, options *Options) (*Result, error) {
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	checked, err := solver.Check(ctx, m.compiled, assignments, resolved, solver.SaysHowTiesGo(options))
	if err != nil {
		return nil, publicError(err)
	}
	return newResult(checked), nil
}

// Reopen audits a published match, edited or not, so that it can be explained. A match whose digest is
// of another market is an *InputError.
func (m *Market) Reopen(ctx context.Context, match *Match) (*Result, error) {
	reopened, err := solver.Reopen(ctx, m.compiled, match, limits.Local())
	if err != nil {
		return nil, publicError(err)
	}
	return newResult(reopened), nil
}

// Choose is the function Choose. It does not read the request's instance.
func (m *Market) Choose(ctx context.Context, request *pb.ChooseRequest) (*pb.ChooseResponse, error) {
	resolved, err := m.resolve(request.GetOptions())
	if err != nil {
		return nil, err
	}
	response, err := solver.Choose(ctx, m.compiled, request, resolved)
	return response, publicError(err)
}

// CheckSubstitutability tests whether one hospital's preferences are substitutable.
func (m *Market) CheckSubstitutability(ctx context.Context, hospital string, options *Options) (*pb.CheckSubstitutabilityResponse, error) {
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	response, err := solver.CheckSubstitutability(ctx, m.compiled, hospital, resolved)
	return response, publicError(err)
}

func (m *Market) resolve(options *Options) (*Options, error) {
	resolved, err := solver.ResolveFor(m.compiled, options, limits.Local())
	return resolved, publicError(err)
}
