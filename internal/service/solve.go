package service

import (
	"cmp"
	"context"
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/solver"
)

// prepare compiles a request's instance and resolves its options, reporting the problems of both at once.
func (s *Service) prepare(instance *pb.Instance, options *pb.Options) (*market.Market, *pb.Options, error) {
	m, inInstance := market.Compile(instance, s.Limits)
	o, inOptions := solver.Resolve(options, s.Limits)
	first, bothInvalid := errors.AsType[*invalid.Error](inInstance)
	if second, ok := errors.AsType[*invalid.Error](inOptions); ok && bothInvalid {
		for _, p := range second.Problems {
			first.Add(p.Field, p.Message)
		}
	}
	return m, o, cmp.Or(inInstance, inOptions)
}

// Solve implements the RPC.
func (s *Service) Solve(ctx context.Context, r *pb.SolveRequest) (*pb.Match, error) {
	m, o, err := s.prepare(r.GetInstance(), r.GetOptions())
	if err != nil {
		return nil, err
	}
	result, err := s.Metrics.Solve(ctx, solver.NewRun(m, o, nil))
	if err != nil {
		return nil, err
	}
	return result.Match()
}

// Choose implements the RPC.
func (s *Service) Choose(ctx context.Context, r *pb.ChooseRequest) (*pb.ChooseResponse, error) {
	m, o, err := s.prepare(r.GetInstance(), r.GetOptions())
	if err != nil {
		return nil, err
	}
	response, err := solver.Choose(ctx, m, r, o)
	if err != nil {
		return nil, err
	}
	q := response.GetQueries()
	s.Metrics.CountQueries(m.Hospitals[m.LookUpHospital(r.GetHospital())].Kind,
		[oracle.Kinds]int64{oracle.Verify: q.GetVerify(), oracle.Compare: q.GetCompare(), oracle.Choose: q.GetChoose()})
	return response, nil
}

// CheckStability implements the RPC.
func (s *Service) CheckStability(ctx context.Context, r *pb.CheckStabilityRequest) (*pb.Stability, error) {
	m, o, err := s.prepare(r.GetInstance(), r.GetOptions())
	if err != nil {
		return nil, err
	}
	return solver.CheckStability(ctx, m, r.GetAssignments(), o)
}

// CheckSubstitutability implements the RPC.
func (s *Service) CheckSubstitutability(ctx context.Context, r *pb.CheckSubstitutabilityRequest) (*pb.CheckSubstitutabilityResponse, error) {
	m, o, err := s.prepare(r.GetInstance(), r.GetOptions())
	if err != nil {
		return nil, err
	}
	return solver.CheckSubstitutability(ctx, m, r.GetHospital(), o)
}
