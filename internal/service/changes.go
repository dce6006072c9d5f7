package service

import (
	"context"

	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/revise"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/compare"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/stored"
)

// ReviseInstance implements the RPC.
func (s *Service) ReviseInstance(ctx context.Context, r *pb.ReviseInstanceRequest) (*pb.StoredInstance, error) {
	if r.GetRevisedId() != "" {
		if err := market.CheckID("revisedId", r.GetRevisedId()); err != nil {
			return nil, err
		}
	}
	original, err := s.instance(ctx, "id", r.GetId())
	if err != nil {
		return nil, err
	}
	if err := s.reserveFor(ctx, original.Key); err != nil {
		return nil, err
	}
	instance, m, err := stored.LoadInstance(ctx, s.store(ctx), original.Key, original.Info.GetDigest())
	if err != nil {
		return nil, err
	}
	if r.GetAfresh() {
		if r.GetAfterMatchId() != "" || r.GetKeepMatchId() != "" || len(r.GetChanges().GetKeep()) > 0 {
			return nil, problem.Contradiction.Says("keeps no places, so it cannot follow a result").In("afresh")
		}
		m, err = revise.Afresh(instance, m)
		if err != nil {
			return nil, err
		}
	}
	revision := revise.Revision{Changes: r.GetChanges(), Fields: revise.MessageFields}
	if err := s.findEarlier(ctx, r, m, &revision); err != nil {
		return nil, err
	}
	outcome, err := revision.Apply(instance, m)
	if err != nil {
		return nil, err
	}
	instance.Id = r.GetRevisedId()
	return s.createInstance(ctx, instance, outcome.Warnings)
}

// findEarlier gives a revision the whole match that a request names, if it names one. The market is that of the instance to revise.
func (s *Service) findEarlier(ctx context.Context, r *pb.ReviseInstanceRequest, m *market.Market, revision *revise.Revision) error {
	field := "afterMatchId"
	id := r.GetAfterMatchId()
	switch {
	case id == "" && r.GetKeepMatchId() == "":
		return nil
	case id == "":
		field = "keepMatchId"
		id = r.GetKeepMatchId()
		revision.OnlyKeeps = true
	case r.GetKeepMatchId() != "":
		return problem.Contradiction.Says("takes the place of keepMatchId; give only one").In(field)
	}
	if len(r.GetChanges().GetKeep()) > 0 {
		return problem.Contradiction.Says("takes the place of changes.keep; give only one").In(field)
	}
	match, err := s.succeededAs(ctx, field, id)
	if err != nil {
		return err
	}
	if !revision.OnlyKeeps && match.Message.GetInstanceId() != r.GetId() {
		return problem.OtherMarket.Says(`is a match of the instance "{id}", so revise that`, match.Message.GetInstanceId()).In(field)
	}

	if revision.OnlyKeeps { // It may be of another market.
		m = nil
	}
	revision.Earlier, err = s.wholeMatch(ctx, match, m)
	revision.Fields.Earlier = field
	return err
}

// wholeMatch returns a match that has succeeded with its assignments. Given its market, it has all of its history too, which the stored
// message may have had cut short.
func (s *Service) wholeMatch(ctx context.Context, match *matches.Match, m *market.Market) (whole *pb.Match, err error) {
	whole = proto.CloneOf(match.Message)
	whole.Assignments, err = s.loadAssignments(ctx, match)
	if err == nil && m != nil && m.Round != nil {
		whole.History = m.History(m.HoldsIn(whole.GetAssignments()))
	}
	return whole, err
}

// succeededAs is succeeded for an id in another field.
func (s *Service) succeededAs(ctx context.Context, field, id string) (*matches.Match, error) {
	if err := market.CheckID(field, id); err != nil {
		return nil, err
	}
	return s.succeeded(ctx, id)
}

func (s *Service) loadAssignments(ctx context.Context, match *matches.Match) ([]*pb.Assignment, error) {
	const bytesPerAssignment = 300
	if err := memory.ShareOf(ctx).Grow(bytesPerAssignment * int64(match.Message.GetSummary().GetDoctors())); err != nil {
		return nil, err
	}
	return stored.LoadAssignments(ctx, s.store(ctx), match)
}

// CompareMatches implements the RPC.
func (s *Service) CompareMatches(ctx context.Context, r *pb.CompareMatchesRequest) (*pb.MatchComparison, error) {
	page, err := itemPages.page(r.GetPageSize(), r.GetPageToken())
	if err != nil {
		return nil, err
	}
	earlier, later, err := s.pairToCompare(ctx, r.GetBeforeId(), r.GetId())
	if err != nil {
		return nil, err
	}

	keys := [2]int64{-1, later.Key}
	if earlier != nil {
		keys[0] = earlier.Key
	}
	whole, done, err := s.comparisons.get(ctx, keys, s.newShare, func(kept *memory.Share) (*pb.MatchComparison, error) {
		_, comparison, err := s.compareWhole(ctx, earlier, later)
		if err != nil {
			return nil, err
		}
		return keep(comparison, kept, memory.ShareOf(ctx))
	})
	if err != nil {
		return nil, err
	}
	defer done()

	comparison := &pb.MatchComparison{Counts: whole.GetCounts(), Moves: whole.GetMoves(), Hospitals: whole.GetHospitals(),
		BeforeId: whole.BeforeId}
	cutToPage(comparison, page)
	s.logAction(ctx, "results compared", zap.String("match", r.GetId()), zap.String("before", r.GetBeforeId()))
	return comparison, nil
}

// pairToCompare puts two rounds in their own order. With no earlier id the earlier match is nil: a round
// remembers the result that it came after, which may have been deleted, or never stored.
func (s *Service) pairToCompare(ctx context.Context, beforeID, id string) (earlier, later *matches.Match, err error) {
	if beforeID == "" {
		later, err = s.succeeded(ctx, id)
		return nil, later, err
	}
	earlier, err = s.succeededAs(ctx, "beforeId", beforeID)
	if err != nil {
		return nil, nil, err
	}
	later, err = s.succeeded(ctx, id)
	if err == nil && compare.Follows(earlier.Message, later.Message) {
		return later, earlier, nil
	}
	return earlier, later, err
}

// compareWhole returns the later match's market too.
func (s *Service) compareWhole(ctx context.Context, earlier, later *matches.Match) (*market.Market, *pb.MatchComparison, error) {
	if err := s.reserveFor(ctx, later.InstanceKey); err != nil {
		return nil, nil, err
	}
	after, err := stored.LoadAssignments(ctx, s.store(ctx), later)
	if err != nil {
		return nil, nil, err
	}
	m, err := stored.LoadMarket(ctx, s.store(ctx), later)
	if err != nil {
		return nil, nil, err
	}
	if earlier == nil {
		comparison, err := compare.WithRoundBefore(m, after, "beforeId")
		return m, comparison, err
	}

	before, err := s.loadAssignments(ctx, earlier)
	if err != nil {
		return nil, nil, err
	}
	comparison, err := compare.Results(m, compare.Side{Field: "beforeId", Assignments: before}, compare.Side{Field: "id", Assignments: after})
	if err == nil && m.Round != nil {
		comparison.BeforeId = new(earlier.Message.GetId())
	}
	return m, comparison, err
}

// cutToPage treats the moves and then the hospitals as one list.
func cutToPage(comparison *pb.MatchComparison, page database.Page) {
	allMoves := int64(len(comparison.GetMoves()))
	var next int64
	comparison.Moves, next = pageOf(comparison.GetMoves(), page)
	room := page.Size - len(comparison.GetMoves())
	if proto.Size(&pb.MatchComparison{Moves: comparison.GetMoves()}) > database.PageBytes/4 {
		room = 0 // the hospitals may take a whole page's bytes, and both must fit a client's default limit
	}
	switch {
	case next != 0:
		comparison.Hospitals = nil
	case room == 0 && len(comparison.GetHospitals()) > 0:
		comparison.Hospitals = nil
		next = allMoves
	default:
		comparison.Hospitals, next = pageOf(comparison.GetHospitals(), database.Page{After: max(0, page.After-allMoves), Size: room})
		if next != 0 {
			next += allMoves
		}
	}
	comparison.NextPageToken = pageToken(next)
}
