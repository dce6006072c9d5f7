// Package result holds a finished match, whether it was just found or has been stored.
package result

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
)

// Result is an audited matching. It never changes, so it may be shared.
type Result struct {
	Market   *market.Market
	Matching *market.Matching
	// Overview is the Match without the parts that are slow to make, which the method Match adds: the
	// assignments, the counts of ranks and the digest.
	Overview *pb.Match
	// Hospitals is what the match gave each hospital.
	Hospitals []*pb.HospitalResult
	// SitsIn has, by entry, the number of the category of that place plus one, or 0. It is nil if there are no categories.
	SitsIn []uint8
	// Rejections is why callback hospitals did not take their suitors.
	Rejections []RejectionSet
	// Warnings is those of the overview as data, if the result has just been found.
	Warnings []*problem.Problem
	// SeedMatters says that the run that has just found it could have ended otherwise with another seed.
	SeedMatters bool
	// MadeElsewhere says that the matching was given, and only audited here.
	MadeElsewhere bool
	// LotteryUnknown says that nobody has said how its ties were broken, so no lottery number explains anything.
	LotteryUnknown bool
}

// RejectionSet is a set that a callback hospital was asked about, and those of its members who would
// rather be at that hospital but whom it does best without. All are numbers in the market. It is
// stored as JSON, so its field names are fixed.
type RejectionSet struct {
	Hospital int32   `json:"hospital"`
	Members  []int32 `json:"members"`
	Rejected []int32 `json:"rejected"`
	// Together says that the set was those it holds and both members of a couple.
	Together bool `json:"together,omitempty"`
}

// RestoreSeats gives a result that is being read back the categories in its assignments.
func (r *Result) RestoreSeats(assignments []*pb.Assignment) {
	for _, whole := range assignments {
		for a := range market.EachPlace(whole) {
			if a.Category != nil {
				h := r.Market.LookUpHospital(a.GetHospital())
				r.seat(r.Market.LookUpDoctor(a.GetDoctor()), h, r.Market.Hospitals[h].CategoryNamed(a.GetCategory()))
			}
		}
	}
}

// seat passes over a doctor who is not there, as a hospital that is blocked would choose some who are not.
func (r *Result) seat(d, h int32, category int) {
	if r.SitsIn == nil {
		r.SitsIn = make([]uint8, len(r.Market.Choices))
	}
	if entry := r.Matching.EntryAt(d, h); entry != market.NoEntry {
		r.SitsIn[entry] = uint8(category + 1)
	}
}

// categoryOf returns the id of the category of a place, or nil.
func (r *Result) categoryOf(entry int32) *string {
	if r.SitsIn == nil || entry == market.NoEntry || r.SitsIn[entry] == 0 {
		return nil
	}
	return new(r.Market.Hospitals[r.Market.Choices[entry]].Categories[r.SitsIn[entry]-1].ID)
}

func (r *Result) placesOf(d int32) (places []*pb.AssignedPlace) {
	m := r.Market
	var room [8]market.Place
	held := slices.AppendSeq(room[:0], r.Matching.Places(d))
	places = slices.Grow(places, len(held))
	rooms := make([]struct {
		message pb.AssignedPlace
		rank    int32
	}, len(held))
	for i, place := range held {
		assigned := &rooms[i].message
		assigned.Hospital = m.Hospitals[place.Hospital].ID
		assigned.Category = r.categoryOf(place.Entry)
		if place.Entry != market.NoEntry {
			rooms[i].rank = m.Rank(d, place.Entry)
			assigned.Rank = &rooms[i].rank
		}
		places = append(places, assigned)
	}
	if filled := r.Matching.FilledOf(d); filled != market.Unplaced {
		places = append(places, &pb.AssignedPlace{Hospital: m.Hospitals[filled].ID})
	}
	return places
}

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

// assignmentRoom is an assignment with the values that its optional fields point to, so that many take one allocation.
type assignmentRoom struct {
	message  pb.Assignment
	hospital string
	rank     int32
}

func (r *Result) assign(d int32, room *assignmentRoom) *pb.Assignment {
	m := r.Market
	a := &room.message
	a.Doctor = m.Doctors[d]
	if m.HasWithdrawn(d) {
		a.Withdrawn = new(true)
	}
	if declined := m.Declined(d); declined != market.Unplaced {
		a.Declined = new(m.Hospitals[declined].ID)
	}
	h := r.Matching.Of(d)
	if filled := r.Matching.FilledOf(d); filled != market.Unplaced {
		a.Hospital = new(m.Hospitals[filled].ID)
		a.Filled = new(true)
	}
	if m.PlacesOf(d) > 1 {
		a.Places = r.placesOf(d)
	}
	if h == market.Unplaced {
		return a
	}
	room.hospital = m.Hospitals[h].ID
	a.Hospital = &room.hospital
	if rank, isRanked := m.RankIn(r.Matching, d); isRanked { // a matching made elsewhere may place a doctor where they do not rank
		room.rank = rank
		a.Rank = &room.rank
	}
	if !m.HasContracts() && r.SitsIn == nil {
		return a
	}
	entry := r.Matching.EntryOf(d)
	if contract := m.Contract(entry); contract != "" {
		a.Contract = &contract
	}
	a.Category = r.categoryOf(entry)
	return a
}

// Match returns the whole result as a new message.
func (r *Result) Match() (*pb.Match, error) {
	match := proto.CloneOf(r.Overview)
	addDigest := func() error {
		match.InstanceDigest = r.Market.Digest()
		return nil
	}
	addAssignments := func() error {
		match.Assignments = r.Assignments()
		match.Summary.Ranks = rankCounts(match.GetAssignments())
		return nil
	}
	if err := parallel.All(addDigest, addAssignments); err != nil {
		return nil, err
	}
	return match, nil
}

func rankCounts(assignments []*pb.Assignment) (counts []*pb.RankCount) {
	byRank := map[int32]int32{}
	for _, whole := range assignments {
		for a := range market.EachPlace(whole) {
			if a.Rank != nil {
				byRank[a.GetRank()]++
			}
		}
	}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		counts = append(counts, &pb.RankCount{Rank: rank, Doctors: byRank[rank]})
	}
	return counts
}
