package compare

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// Follows reports whether a match is a later round of another, at any remove.
func Follows(later, earlier *pb.Match) bool {
	return slices.ContainsFunc(later.GetHistory().GetRounds(), func(round *pb.Round) bool {
		if round.GetAfterMatchId() != "" && earlier.GetId() != "" {
			return round.GetAfterMatchId() == earlier.GetId()
		}
		// Rounds that only keep places may have one digest, and then their numbers tell.
		return round.GetAfterDigest() != "" && round.GetAfterDigest() == earlier.GetInstanceDigest() && round.GetNumber() > numberOf(earlier)
	})
}

func numberOf(match *pb.Match) int32 {
	rounds := match.GetHistory().GetRounds()
	if len(rounds) == 0 {
		return 1
	}
	return rounds[len(rounds)-1].GetNumber()
}

// WithRoundBefore compares the result of a later round with the one that it came after, which the market remembers. The field is
// blamed if there is none.
func WithRoundBefore(m *market.Market, assignments []*pb.Assignment, field string) (*pb.MatchComparison, error) {
	if m.Round == nil {
		return nil, problem.Missing.Says("this is no later round, so say which result it is to be compared with").In(field)
	}

	last := m.Round.Last()
	changed := map[int32]bool{}
	for _, d := range last.WithdrawnDoctors {
		changed[d] = true
	}
	for _, hold := range last.Declined {
		changed[hold.Doctor] = true
	}
	isLate := map[int32]bool{}
	for _, d := range last.AddedDoctors {
		isLate[d] = true
	}

	var before []*pb.Assignment
	for d := range int32(len(m.Doctors)) {
		if isLate[d] || m.HasWithdrawn(d) && !changed[d] {
			continue
		}
		a := assignmentOf(m, d, m.Round.Before.Of(d))
		if declined := m.Declined(d); declined != market.Unplaced && !changed[d] {
			a.Declined = &m.Hospitals[declined].ID
		}
		before = append(before, a)
	}

	comparison, err := Results(m, Side{Field: field, Assignments: before}, Side{Field: field, Assignments: assignments})
	if id := last.Message.GetAfterMatchId(); err == nil && id != "" {
		comparison.BeforeId = &id
	}
	return comparison, err
}

func assignmentOf(m *market.Market, d int32, holds []market.Hold) *pb.Assignment {
	a := &pb.Assignment{Doctor: m.Doctors[d]}
	for i, hold := range holds {
		held := m.HoldMessage(hold)
		if i == 0 {
			a.Hospital = &held.Hospital
			a.Contract = held.Contract
			a.Category = held.Category
			a.Filled = held.Filled
			a.Admitted = held.Admitted
			a.Accepted = held.Accepted
		}
		if m.Given().PlacesOf(d) > 1 {
			a.Places = append(a.Places, &pb.AssignedPlace{Hospital: held.GetHospital(), Category: held.Category, Admitted: held.Admitted})
		}
	}
	return a
}
