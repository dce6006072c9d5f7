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
			if a.Category != nil && !a.GetAdmitted() {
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

// categoryOf returns the id of the category of a place, if it has one.
func (r *Result) categoryOf(entry int32) string {
	if r.SitsIn == nil || entry == market.NoEntry || r.SitsIn[entry] == 0 {
		return ""
	}
	return r.Market.Hospitals[r.Market.Choices[entry]].Categories[r.SitsIn[entry]-1].ID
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
		match.Summary.Ranks = r.rankCounts()
		if r.Market.Round != nil {
			match.History = r.Market.History(r.Holds())
		}
		return nil
	}
	if err := parallel.All(addDigest, addAssignments); err != nil {
		return nil, err
	}
	return match, nil
}

// rankCounts says how many places have each rank.
func (r *Result) rankCounts() (counts []*pb.RankCount) {
	byRank := map[int32]int32{}
	var places []Place
	for d := range int32(len(r.Market.Doctors)) {
		places = r.AppendPlaces(places[:0], d)
		for i := range places {
			if places[i].IsRanked {
				byRank[places[i].Rank]++
			}
		}
	}
	for _, rank := range slices.Sorted(maps.Keys(byRank)) {
		counts = append(counts, &pb.RankCount{Rank: rank, Doctors: byRank[rank]})
	}
	return counts
}

// Holds returns every place, as the next round would hold it.
func (r *Result) Holds() market.Holds {
	holds := make([]market.Hold, 0, r.Overview.GetSummary().GetPlaced())
	var places []Place
	for d := range int32(len(r.Market.Doctors)) {
		places = r.AppendPlaces(places[:0], d)
		for i := range places {
			holds = append(holds, places[i].Hold)
		}
	}
	return r.Market.NewHolds(holds)
}
