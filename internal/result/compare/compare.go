// Package compare says how two results differ, which may be of two versions of a market.
package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// Side is one of the two results.
type Side struct {
	// Field is what an error calls it.
	Field       string
	Assignments []*pb.Assignment

	isOfMarket bool                      // and not of an earlier version
	byDoctor   map[string]*pb.Assignment // without those who have withdrawn
}

// Results compares two results. The market's rankings say which way is up. Where they do not rank a place,
// because it is of another version, the rank in the result does.
func Results(m *market.Market, before, after Side) (*pb.MatchComparison, error) {
	m = m.Given()
	after.isOfMarket = true
	for _, side := range []*Side{&before, &after} {
		if err := side.index(m); err != nil {
			return nil, err
		}
	}

	comparison := &pb.MatchComparison{Counts: &pb.MoveCounts{}}
	for _, now := range after.Assignments {
		was := before.byDoctor[now.GetDoctor()]
		switch {
		case after.byDoctor[now.GetDoctor()] == nil:
		case was != nil && slices.Equal(hospitalsOf(was), hospitalsOf(now)) && was.GetContract() == now.GetContract():
			comparison.Counts.Unchanged++
		default:
			record(comparison, now.GetDoctor(), before.ranked(m, was), after.ranked(m, now))
		}
	}
	for _, was := range before.Assignments {
		if before.byDoctor[was.GetDoctor()] != nil && after.byDoctor[was.GetDoctor()] == nil {
			record(comparison, was.GetDoctor(), before.ranked(m, was), nil)
		}
	}
	comparison.Hospitals = hospitalChanges(m, before, comparison.GetMoves())
	return comparison, nil
}

func (s *Side) index(m *market.Market) error {
	if err := m.CheckOrigin(s.Field, s.Assignments); err != nil {
		return err
	}
	s.byDoctor = make(map[string]*pb.Assignment, len(s.Assignments))
	for _, a := range s.Assignments {
		if s.byDoctor[a.GetDoctor()] != nil {
			return problem.Duplicate.Says(`has {doctor} "{id}" a second time`, a.GetDoctor()).In(s.Field)
		}
		if !a.GetWithdrawn() || a.GetHospital() != "" {
			s.byDoctor[a.GetDoctor()] = a
		}
	}
	return nil
}

// hospitalsOf returns the ids of an assignment's places, sorted. It may be nil.
func hospitalsOf(whole *pb.Assignment) (ids []string) {
	for a := range market.EachPlace(whole) {
		if a.GetHospital() != "" {
			ids = append(ids, a.GetHospital())
		}
	}
	slices.Sort(ids)
	return ids
}

// ranked returns a copy of an assignment, which may be nil, with the rank that the market gives it if that has one.
func (s *Side) ranked(m *market.Market, a *pb.Assignment) *pb.Assignment {
	if a == nil {
		return nil
	}
	a = proto.CloneOf(a)
	d := m.LookUpDoctor(a.GetDoctor())
	switch {
	case len(a.GetPlaces()) > 0:
		for _, place := range a.GetPlaces() {
			place.Rank = s.ranked(m, &pb.Assignment{Doctor: a.GetDoctor(), Hospital: &place.Hospital, Rank: place.Rank}).Rank
		}
		slices.SortStableFunc(a.Places, func(x, y *pb.AssignedPlace) int { return cmp.Compare(standingOf(x.Rank), standingOf(y.Rank)) })
		a.Hospital = &a.Places[0].Hospital
		a.Rank = a.GetPlaces()[0].Rank
	case a.GetHospital() == "":
		a.Hospital = nil
		a.Rank = nil
	case d < 0:
	case m.CoupleOf(d) != nil:
		couple := m.CoupleOf(d)
		pair := make(market.Pair, len(couple.Doctors))
		for member, doctor := range couple.Doctors {
			pair[member] = m.LookUpHospital(s.byDoctor[m.Doctors[doctor]].GetHospital())
		}
		if place := couple.PlaceOf(pair); place >= 0 {
			a.Rank = new(int32(place) + 1)
		}
	default:
		if entry := m.EntryOn(d, m.LookUpHospital(a.GetHospital()), a.GetContract()); entry >= 0 {
			a.Rank = new(m.Rank(d, entry))
		} else if s.isOfMarket && m.LookUpHospital(a.GetHospital()) >= 0 {
			a.Rank = nil // It is left over from before the result was edited.
		}
	}
	return a
}

// standingOf is lower for a better place. One that the doctor did not rank comes after all that they did.
func standingOf(rank *int32) int64 {
	if rank == nil {
		return math.MaxInt64 - 1
	}
	return int64(*rank)
}

// standing orders a doctor's sets of places, the better first. It ends with the place that they lack.
func standing(whole *pb.Assignment) (standings []int64) {
	for a := range market.EachPlace(whole) {
		if a.Hospital != nil {
			standings = append(standings, standingOf(a.Rank))
		}
	}
	return append(standings, math.MaxInt64)
}

// record adds the move of a doctor who is missing from one result, or has another place in each.
func record(comparison *pb.MatchComparison, doctor string, before, after *pb.Assignment) {
	move := &pb.Move{Doctor: doctor, Before: before, After: after}
	counts := comparison.GetCounts()
	switch {
	case before == nil:
		move.Direction = pb.Move_DIRECTION_JOINED
		counts.Joined++
	case after == nil:
		move.Direction = pb.Move_DIRECTION_LEFT
		counts.Left++
	case slices.Compare(standing(after), standing(before)) < 0:
		move.Direction = pb.Move_DIRECTION_UP
		counts.Up++
	case after.Declined != nil && (after.GetDeclined() != before.GetDeclined() || slices.Contains(hospitalsOf(before), after.GetDeclined())):
		move.Direction = pb.Move_DIRECTION_DECLINED
		counts.Declined = new(counts.GetDeclined() + 1)
	case slices.Compare(standing(after), standing(before)) > 0:
		move.Direction = pb.Move_DIRECTION_DOWN
		counts.Down++
	default:
		move.Direction = pb.Move_DIRECTION_SIDEWAYS
		counts.Sideways++
	}
	comparison.Moves = append(comparison.Moves, move)
}

// hospitalChanges lists hospitals in the market's order, and then by id those that it lacks.
func hospitalChanges(m *market.Market, before Side, moves []*pb.Move) []*pb.HospitalChange {
	changes := map[string]*pb.HospitalChange{}
	changeOf := func(id string) *pb.HospitalChange {
		if changes[id] == nil {
			changes[id] = &pb.HospitalChange{Hospital: id}
		}
		return changes[id]
	}
	for _, move := range moves {
		from := hospitalsOf(move.GetBefore())
		to := hospitalsOf(move.GetAfter())
		for _, id := range slices.Concat(from, to) {
			if !slices.Contains(to, id) {
				changeOf(id).Lost++
			} else if !slices.Contains(from, id) {
				changeOf(id).Gained++
			}
		}
	}

	for _, a := range before.Assignments {
		for _, id := range hospitalsOf(a) {
			if change := changes[id]; change != nil {
				change.Before++
			}
		}
	}
	for _, change := range changes {
		change.After = change.GetBefore() + change.GetGained() - change.GetLost()
	}

	place := func(change *pb.HospitalChange) int32 {
		if h := m.LookUpHospital(change.GetHospital()); h >= 0 {
			return h
		}
		return math.MaxInt32
	}
	return slices.SortedFunc(maps.Values(changes), func(a, b *pb.HospitalChange) int {
		return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(a.GetHospital(), b.GetHospital()))
	})
}
