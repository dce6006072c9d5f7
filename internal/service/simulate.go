package service

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"go.uber.org/zap"
	"google.golang.org/grpc"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/simulate"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// Simulate implements the RPC.
func (s *Service) Simulate(ctx context.Context, r *pb.SimulateRequest) (*pb.Simulation, error) {
	plan, err := simulate.PrepareRequest(r, s.Limits)
	if err != nil {
		return nil, err
	}
	plan.Warnings = append(solver.BudgetWarnings(r.GetOptions(), s.Limits), plan.Warnings...)
	return plan.Run(ctx, func(int) {})
}

// acceptSimulation checks what can be checked of a stored one without its market. It returns the progress to start with.
func (s *Service) acceptSimulation(ctx context.Context, asked *pb.SimulationPlan, of instances.Instance) (*pb.SimulationProgress, error) {
	draws, err := simulate.DrawsOf(asked, "simulation")
	if err != nil {
		return nil, err
	}
	if asked.GetOther().GetInstance() != nil {
		return nil, problem.NotApplicable.Says("is for Simulate; store it, and give its id").In("simulation.other.instance")
	}
	if of.Info.GetCallbackCount() > 0 {
		return nil, problem.NotCombinable.Says("cannot ask a callback {hospital} about every draw").In("simulation")
	}

	progress := &pb.SimulationProgress{Draws: int32(draws)}
	if id := asked.GetOther().GetInstanceId(); id != "" {
		other, err := s.instance(ctx, "simulation.other.instanceId", id)
		if err != nil {
			return nil, err
		}
		progress.OtherDigest = other.Info.GetDigest()
	}
	return progress, nil
}

// GetSimulation implements the RPC.
func (s *Service) GetSimulation(ctx context.Context, r *pb.GetSimulationRequest) (*pb.Simulation, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	match, err := s.ended(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	if match.Message.GetSimulation() == nil {
		return nil, database.WrongStateError(fmt.Sprintf("match %s is no simulation", problem.Quote(r.GetId())))
	}

	simulation, next, err := stored.LoadSimulationPage(ctx, s.store(ctx), match, page)
	if err != nil {
		return nil, err
	}
	simulation.NextPageToken = pageToken(next)
	s.logAction(ctx, "simulation read", zap.String("match", r.GetId()))
	return simulation, nil
}

func (s *Service) exportSimulation(r *pb.ExportMatchRequest, match *matches.Match, stream grpc.ServerStreamingServer[pb.Chunk]) error {
	ctx := stream.Context()
	write, err := report.OddsFormat(cmp.Or(r.GetFormat(), "csv"))
	if err != nil {
		return err
	}
	if err := s.reserveFor(ctx, match.InstanceKey); err != nil {
		return err
	}
	m, err := stored.LoadMarket(ctx, s.store(ctx), match)
	if err != nil {
		return err
	}
	simulation, err := stored.LoadSimulation(ctx, s.store(ctx), match)
	if err != nil {
		return err
	}
	return s.sendExport(ctx, r, chunkWriter{stream}, func(w io.Writer) error { return write(w, m, simulation) })
}
