package service

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/tracing"
)

// Solve implements the RPC.
func (s *Service) Solve(ctx context.Context, r *pb.SolveRequest) (*pb.Match, error) {
	m, options, err := solver.Load(r.GetInstance(), r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	if err := solver.RefuseCallbacks(m, "answering by callback needs a stored match, so use CreateInstance and CreateMatch"); err != nil {
		return nil, err
	}
	solved, err := solver.New(m, options).Solve(ctx, nil, tracing.Stages(ctx, s.Metrics.Observer()))
	if err != nil {
		return nil, err
	}
	solved.Overview.Warnings = append(solver.BudgetWarnings(r.GetOptions(), s.Limits), solved.Overview.GetWarnings()...)
	return solved.Match()
}

// Choose implements the RPC.
func (s *Service) Choose(ctx context.Context, r *pb.ChooseRequest) (*pb.ChooseResponse, error) {
	m, options, err := solver.Load(r.GetInstance(), r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	response, err := solver.Choose(ctx, m, r, options)
	if err != nil {
		return nil, err
	}
	q := response.GetQueries()
	counts := [oracle.Kinds]int64{oracle.Verify: q.GetVerify(), oracle.Compare: q.GetCompare(), oracle.Choose: q.GetChoose()}
	s.Metrics.CountQueries(m.Hospitals[m.LookUpHospital(r.GetHospital())].Kind, counts)
	return response, nil
}

// CheckStability implements the RPC.
func (s *Service) CheckStability(ctx context.Context, r *pb.CheckStabilityRequest) (*pb.Stability, error) {
	m, options, err := solver.Load(r.GetInstance(), r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	checked, err := solver.Check(ctx, m, r.GetAssignments(), options, solver.SaysHowTiesGo(r.GetOptions()))
	if err != nil {
		return nil, err
	}
	return checked.Overview.GetStability(), nil
}

// CheckSubstitutability implements the RPC.
func (s *Service) CheckSubstitutability(
	ctx context.Context, r *pb.CheckSubstitutabilityRequest,
) (*pb.CheckSubstitutabilityResponse, error) {
	m, options, err := solver.Load(r.GetInstance(), r.GetOptions(), s.Limits)
	if err != nil {
		return nil, err
	}
	return solver.CheckSubstitutability(ctx, m, r.GetHospital(), options)
}
