package service

import (
	"context"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/instances"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/tracing"
	"github.com/matchd/matchd/internal/version"
)

// CreateMatch implements the RPC.
func (s *Service) CreateMatch(ctx context.Context, r *pb.CreateMatchRequest) (*pb.Match, error) {
	id, err := idOrNew(r.GetId(), "m-")
	if err != nil {
		return nil, err
	}
	if err := solver.Validate(r.GetOptions()); err != nil {
		return nil, err
	}
	instance, err := s.instance(ctx, "instanceId", r.GetInstanceId())
	if err != nil {
		return nil, err
	}
	callbacks, err := s.store(ctx).Callbacks(ctx, instance.Key)
	if err != nil {
		return nil, err
	}
	prepared, tokens, err := s.prepareMatch(ctx, id, r.GetOptions(), instance, callbacks)
	if err != nil {
		return nil, err
	}
	match := prepared.Message
	if r.GetSimulation() != nil {
		prepared.Request.Simulation = r.GetSimulation()
		match.Simulation, err = s.acceptSimulation(ctx, r.GetSimulation(), instance)
		if err != nil {
			return nil, err
		}
	}

	match.Labels, err = acceptLabels(r.GetLabels())
	if err != nil {
		return nil, err
	}
	if r.GetEarlierAnswers() != nil {
		if err := s.takeEarlierAnswers(ctx, r.GetEarlierAnswers(), &prepared); err != nil {
			return nil, err
		}
	}

	if err := s.checkRoom(ctx, proto.Size(match)); err != nil {
		if _, lookErr := s.store(ctx).Match(ctx, id); lookErr != nil { // A call that is repeated stores nothing.
			return nil, err
		}
	}
	created, err := s.store(ctx).CreateMatch(ctx, prepared)
	if err != nil {
		return nil, err
	}
	if !created {
		return s.GetMatch(ctx, &pb.GetMatchRequest{Id: id})
	}
	s.logAction(ctx, "match created", zap.String("match", id), zap.String("instance", match.GetInstanceId()))
	match.HostTokens = tokens
	return match, nil
}

// prepareMatch checks some options against an instance, and returns the match as it is stored, with its hosts' tokens.
func (s *Service) prepareMatch(
	ctx context.Context, id string, given *pb.Options, instance instances.Instance, callbacks map[string]pb.Ties,
) (none matches.NewMatch, tokens map[string]string, _ error) {
	asked, err := solver.Inherit(given, instance.Info.GetOptions())
	if err != nil {
		return none, nil, err
	}
	options, err := solver.Resolve(asked, s.Limits)
	if err != nil {
		return none, nil, err
	}
	if err := solver.CheckCombination(instance.Info, options); err != nil {
		return none, nil, err
	}
	if err := solver.CheckProposer(callbacks, options); err != nil {
		return none, nil, err
	}
	if len(callbacks) > 0 && options.GetAnswerTimeout() == nil {
		options.AnswerTimeout = durationpb.New(s.AnswerTimeout)
	}
	if s.RunTimeout > 0 && options.GetRunTimeout() == nil {
		options.RunTimeout = durationpb.New(s.RunTimeout)
	}

	tokens = map[string]string{}
	hashes := map[string][]byte{}
	for hospital := range callbacks {
		tokens[hospital], hashes[hospital] = auth.NewToken()
	}
	match := queuedMatch(id, instance.Info, options)
	match.Warnings = solver.BudgetWarnings(given, s.Limits)
	return matches.NewMatch{
		Request:  &pb.CreateMatchRequest{Id: id, InstanceId: instance.Info.GetId(), Options: solver.AsRequested(asked)},
		Instance: instance, Message: match, Tokens: hashes, Queued: s.Queued, TraceParent: tracing.ParentOf(ctx),
	}, tokens, nil
}

func queuedMatch(id string, instance *pb.StoredInstance, options *pb.Options) *pb.Match {
	doctors := instance.GetDoctorCount()
	return &pb.Match{
		Id:             id,
		State:          pb.State_STATE_QUEUED,
		InstanceId:     instance.GetId(),
		InstanceDigest: instance.GetDigest(),
		Options:        options,
		MatchdVersion:  version.String(),
		CreateTime:     timestamppb.Now(),
		Queries:        &pb.QueryCounts{},
		Summary:        &pb.Summary{Doctors: doctors, Hospitals: instance.GetHospitalCount(), Unplaced: doctors},
	}
}

func (s *Service) match(ctx context.Context, id string) (*matches.Match, error) {
	if err := market.CheckID("id", id); err != nil {
		return nil, err
	}
	match, err := s.store(ctx).Match(ctx, id)
	if err != nil {
		return nil, err
	}
	withholdEvidence(ctx, match.Message)
	return match, nil
}

// withholdEvidence keeps a hospital's answers from anyone but an operator.
func withholdEvidence(ctx context.Context, match *pb.Match) {
	if auth.CallerOf(ctx).Role != auth.Operator && len(match.GetError().GetEvidence()) > 0 {
		match.Error.Evidence = nil
		match.Error.Message = "a callback hospital contradicted itself; an operator can read how"
	}
}

// GetMatch implements the RPC.
func (s *Service) GetMatch(ctx context.Context, r *pb.GetMatchRequest) (*pb.Match, error) {
	match, err := s.match(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	return match.Message, nil
}

// ListMatches implements the RPC.
func (s *Service) ListMatches(ctx context.Context, r *pb.ListMatchesRequest) (*pb.ListMatchesResponse, error) {
	page, err := resourcePages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	var instance instances.Instance
	if r.GetInstanceId() != "" {
		instance, err = s.instance(ctx, "instanceId", r.GetInstanceId())
		if err != nil {
			return nil, err
		}
	}
	matches, next, err := s.store(ctx).ListMatches(ctx, instance.Key, page)
	if err != nil {
		return nil, err
	}
	for _, match := range matches {
		withholdEvidence(ctx, match)
	}
	response := &pb.ListMatchesResponse{Matches: matches, NextPageToken: pageToken(next)}
	if r.GetWithTitles() {
		response.Titles, err = s.titlesOf(ctx, matches)
	}
	return response, err
}

// WatchMatch implements the RPC.
func (s *Service) WatchMatch(r *pb.WatchMatchRequest, stream grpc.ServerStreamingServer[pb.Match]) error {
	ctx := stream.Context()
	match, err := s.match(ctx, r.GetId())
	if err != nil {
		return err
	}
	changes := s.store(ctx).Subscribe(database.StateOf(match.Key), database.ProgressOf(match.Key))
	defer changes.Close()
	changes.Wake() // for a change since that read
	var sent *pb.Match
	for {
		if !proto.Equal(match.Message, sent) {
			if err := stream.Send(match.Message); err != nil {
				return err
			}
			sent = match.Message
		}
		if matches.Ended(sent.GetState()) {
			return nil
		}
		if err := changes.Wait(ctx); err != nil {
			return err
		}
		if err := auth.CallerOf(ctx).Recheck(ctx); err != nil {
			return err
		}
		match, err = s.match(ctx, r.GetId())
		if err != nil {
			return err
		}
	}
}

// CancelMatch implements the RPC.
func (s *Service) CancelMatch(ctx context.Context, r *pb.CancelMatchRequest) (*pb.Match, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	cancelled, err := s.store(ctx).CancelMatch(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	if cancelled {
		s.Metrics.CountEnd(pb.State_STATE_CANCELLED)
		s.logAction(ctx, "match cancelled", zap.String("match", r.GetId()))
	}
	return s.GetMatch(ctx, &pb.GetMatchRequest{Id: r.GetId()})
}

// DeleteMatch implements the RPC.
func (s *Service) DeleteMatch(ctx context.Context, r *pb.DeleteMatchRequest) (*emptypb.Empty, error) {
	if err := market.CheckID("id", r.GetId()); err != nil {
		return nil, err
	}
	if err := s.store(ctx).DeleteMatch(ctx, r.GetId()); err != nil {
		return nil, err
	}
	s.logAction(ctx, "match deleted", zap.String("match", r.GetId()))
	s.eraseDeleted(ctx)
	return &emptypb.Empty{}, nil
}
