package result

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// Assignment returns one doctor's assignment.
func (r *Result) Assignment(d int32) *pb.Assignment {
	var room assignmentRoom
	return r.assign(d, &room)
}

// Assignments returns every doctor's assignment.
func (r *Result) Assignments() []*pb.Assignment {
	assignments := make([]*pb.Assignment, len(r.Market.Doctors))
	rooms := make([]assignmentRoom, len(assignments))
	for d := range assignments {
		assignments[d] = r.assign(int32(d), &rooms[d])
	}
	return assignments
}

// EachAssignment yields every doctor's assignment in turn. It uses one message for them all, so keep none.
func (r *Result) EachAssignment(yield func(*pb.Assignment) bool) {
	var room assignmentRoom
	for d := range int32(len(r.Market.Doctors)) {
		room = assignmentRoom{}
		if !yield(r.assign(d, &room)) {
			return
		}
	}
}

// Place is one that a doctor has in a result, however they came by it.
type Place struct {
	market.Hold
	// Rank is the one that they or their family gave it, if IsRanked.
	Rank     int32
	IsRanked bool
}

// AppendPlaces appends a doctor's places, best first.
func (r *Result) AppendPlaces(places []Place, d int32) []Place {
	m := r.Market
	first := len(places)
	isAccepted := r.Matching.HasAccepted(d)
	for seat := range r.Matching.Places(d) {
		place := Place{Hold: market.Hold{Doctor: d, Hospital: seat.Hospital, Contract: m.Contract(seat.Entry), IsAccepted: isAccepted}}
		place.Category = r.categoryOf(seat.Entry)
		place.IsFilled = m.IsFilled(d, seat.Hospital)
		// A matching made elsewhere may place a doctor where they do not rank.
		if seat.Entry != market.NoEntry && !place.IsFilled && !m.IsPreassigned(d, seat.Hospital) {
			place.Rank = m.GivenRank(d, seat.Entry)
			place.IsRanked = true
		}
		places = append(places, place)
	}
	if filled := r.Matching.FilledOf(d); filled != market.Unplaced {
		places = append(places, Place{Hold: market.Hold{Doctor: d, Hospital: filled, IsFilled: true}})
	}
	for _, appeal := range r.Matching.AppealsOf(d) {
		appeal.IsAccepted = isAccepted
		place := Place{Hold: appeal}
		if entry := m.Given().EntryOn(d, appeal.Hospital, appeal.Contract); entry != market.NoEntry {
			place.Rank = m.Given().Rank(d, entry)
			place.IsRanked = true
		}
		places = append(places, place)
	}

	own := places[first:]
	if couple := m.CoupleOf(d); couple != nil && len(own) > 0 {
		own[0].Rank, own[0].IsRanked = couple.RankIn(r.Matching)
	}
	if m.Round != nil && len(own) > 1 {
		slices.SortStableFunc(own, func(a, b Place) int { return cmp.Compare(a.standing(), b.standing()) })
	}
	return places
}

// standing is lower for a better place.
func (p *Place) standing() int64 {
	if !p.IsRanked {
		return math.MaxInt64
	}
	return int64(p.Rank)
}

// assignmentRoom is an assignment with the values that its optional fields point to, so that many take one allocation.
type assignmentRoom struct {
	message  pb.Assignment
	hospital string
	rank     int32
}

// isPlain reports whether there is nothing to say of a doctor's one place but its rank. Most are so, and describing them in full is slow.
func (r *Result) isPlain(d int32) bool {
	m := r.Market
	return m.Round == nil && r.SitsIn == nil && !m.HasContracts() && m.PlacesOf(d) == 1 && m.CoupleOf(d) == nil &&
		m.SecuredAt(d) == market.Unplaced && r.Matching.FilledOf(d) == market.Unplaced
}

func (r *Result) assign(d int32, room *assignmentRoom) *pb.Assignment {
	m := r.Market
	a := &room.message
	a.Doctor = m.Doctors[d]
	a.Withdrawn = ifTrue(m.HasWithdrawn(d))
	if declined := m.Declined(d); declined != market.Unplaced {
		a.Declined = new(m.Hospitals[declined].ID)
	}
	if entry := r.Matching.EntryOf(d); entry != market.NoEntry && r.isPlain(d) {
		room.hospital = m.Hospitals[r.Matching.Of(d)].ID
		a.Hospital = &room.hospital
		room.rank = m.Rank(d, entry)
		a.Rank = &room.rank
		return a
	}
	var few [4]Place
	places := r.AppendPlaces(few[:0], d)
	if len(places) == 0 {
		return a
	}

	best := &places[0]
	room.hospital = m.Hospitals[best.Hospital].ID
	a.Hospital = &room.hospital
	if best.IsRanked {
		room.rank = best.Rank
		a.Rank = &room.rank
	}
	a.Filled = ifTrue(best.IsFilled)
	a.Admitted = ifTrue(best.IsAdmitted)
	a.Accepted = ifTrue(best.IsAccepted)
	a.Contract = ifGiven(best.Contract)
	a.Category = ifGiven(best.Category)
	if m.Given().PlacesOf(d) > 1 {
		a.Places = r.describePlaces(places)
	}
	return a
}

func (r *Result) describePlaces(places []Place) []*pb.AssignedPlace {
	messages := make([]*pb.AssignedPlace, len(places))
	rooms := make([]struct {
		message pb.AssignedPlace
		rank    int32
	}, len(places))
	for i, place := range places {
		assigned := &rooms[i].message
		assigned.Hospital = r.Market.Hospitals[place.Hospital].ID
		assigned.Category = ifGiven(place.Category)
		assigned.Admitted = ifTrue(place.IsAdmitted)
		if place.IsRanked {
			rooms[i].rank = place.Rank
			assigned.Rank = &rooms[i].rank
		}
		messages[i] = assigned
	}
	return messages
}

// ifTrue and ifGiven leave an optional field unset unless it has something to say.
func ifTrue(isSet bool) *bool {
	if !isSet {
		return nil
	}
	return new(true)
}

func ifGiven(text string) *string {
	if text == "" {
		return nil
	}
	return new(text)
}

// WhoDiffers returns the ids of the doctors to whom some assignments give other places, or other terms, than the result does.
func (r *Result) WhoDiffers(assignments []*pb.Assignment) (ids []string) {
	own := r.Holds()
	others := r.Market.HoldsIn(assignments)
	for d := range int32(len(r.Market.Doctors)) {
		isMissing := func(hold market.Hold) bool {
			other := others.At(d, hold.Hospital)
			return other == nil || other.Contract != hold.Contract
		}
		if len(own.Of(d)) != len(others.Of(d)) || slices.ContainsFunc(own.Of(d), isMissing) {
			ids = append(ids, r.Market.Doctors[d])
		}
	}
	return ids
}
