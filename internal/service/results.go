package service

import (
	"context"
	"fmt"
	"slices"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/results"
	"github.com/matchd/matchd/internal/store/stored"
)

// succeeded returns a match that has a result.
func (s *Service) succeeded(ctx context.Context, id string) (*matches.Match, error) {
	match, err := s.ended(ctx, id)
	if err == nil && match.Message.GetSimulation() != nil {
		return nil, database.WrongStateError(fmt.Sprintf("match %s is a simulation, which GetSimulation gives", problem.Quote(id)))
	}
	return match, err
}

// ended is succeeded for what may be a simulation.
func (s *Service) ended(ctx context.Context, id string) (*matches.Match, error) {
	match, err := s.match(ctx, id)
	if err != nil {
		return nil, err
	}
	if state := match.Message.GetState(); state != pb.State_STATE_SUCCEEDED {
		return nil, database.WrongStateError(fmt.Sprintf("match %s has no result: it is in %s", problem.Quote(id), state))
	}
	return match, nil
}

type pageRequest interface {
	GetId() string
	GetPageSize() int32
	GetPageToken() string
}

func listItems[M proto.Message](ctx context.Context, s *Service, r pageRequest, list results.List) ([]M, string, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	match, err := s.succeeded(ctx, r.GetId())
	if err != nil {
		return nil, "", err
	}
	items, next, err := stored.LoadPage[M](ctx, s.store(ctx), match, list, page)
	if err != nil {
		return nil, "", err
	}
	s.logAction(ctx, "result read", zap.String("match", r.GetId()), zap.String("list", string(list)), zap.Int("items", len(items)))
	return items, pageToken(next), nil
}

// ListAssignments implements the RPC.
func (s *Service) ListAssignments(ctx context.Context, r *pb.ListAssignmentsRequest) (*pb.ListAssignmentsResponse, error) {
	assignments, next, err := listItems[*pb.Assignment](ctx, s, r, results.Assignments)
	return &pb.ListAssignmentsResponse{Assignments: assignments, NextPageToken: next}, err
}

// ListHospitalResults implements the RPC.
func (s *Service) ListHospitalResults(ctx context.Context, r *pb.ListHospitalResultsRequest) (*pb.ListHospitalResultsResponse, error) {
	hospitals, next, err := listItems[*pb.HospitalResult](ctx, s, r, results.Hospitals)
	return &pb.ListHospitalResultsResponse{Hospitals: hospitals, NextPageToken: next}, err
}

// GetWarnings implements the RPC.
func (s *Service) GetWarnings(ctx context.Context, r *pb.GetWarningsRequest) (*pb.Problems, error) {
	match, err := s.match(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	described, err := stored.LoadWarnings(ctx, s.store(ctx), match)
	if err != nil {
		return nil, err
	}

	// The texts are the whole list, since some were given before there was a run.
	var warnings []*pb.Problem
	for _, text := range match.Message.GetWarnings() {
		if i := slices.IndexFunc(described, func(p *pb.Problem) bool { return p.GetText() == text }); i >= 0 {
			warnings = append(warnings, described[i])
		} else {
			warnings = append(warnings, problem.Other.Says("{text}", text).As(problem.IsWarning).Message())
		}
	}
	return &pb.Problems{Problems: warnings}, nil
}
