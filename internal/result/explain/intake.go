package explain

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/procedure"
)

// Where seats are filled from one line, an explanation says to whom they went, and why the doctor came after those.

// intake is those who have the seats of a category, or of a hospital.
type intake struct {
	category       int
	scale          market.Scale
	count, secured int
	byPriority     []int // of the others, with those who have none last
	// last is the index in the pool of the last of them in its line, and cutoff their level.
	last, cutoff int32
	hasFreeSeat  bool
	// wentTo lists them, as in "9 pupils with a sibling there and 15 from the walk zone".
	wentTo string
}

func (v *hospitalView) findIntakes() []intake {
	hospital := &v.Market.Hospitals[v.hospital]
	intakes := make([]intake, max(1, len(hospital.Categories)))
	intakes[0] = intake{scale: hospital.Scale(), hasFreeSeat: len(v.held) < hospital.Capacity}
	for c, outcome := range v.Hospitals[v.hospital].GetCategories() {
		hasFreeSeat := outcome.GetPlaced() < outcome.GetSeats()+outcome.GetBorrowed()-outcome.GetLent()
		intakes[c] = intake{category: c, scale: hospital.Categories[c].Scale, hasFreeSeat: hasFreeSeat}
	}
	for c := range intakes {
		intakes[c].byPriority = make([]int, len(intakes[c].scale.Priorities())+1)
	}

	lastPlaces := make([]int32, len(intakes))
	for _, index := range v.held {
		c, place, level := v.seatOf(index)
		taken := &intakes[c]
		taken.count++
		if v.Market.PrecedenceAt(v.Pool[index], v.hospital) != 0 {
			taken.secured++
		} else {
			taken.byPriority[taken.scale.PriorityOf(level)]++
		}
		if place >= lastPlaces[c] {
			lastPlaces[c] = place
			taken.last = index
			taken.cutoff = level
		}
	}
	for c := range intakes {
		intakes[c].wentTo = v.listIntake(&intakes[c])
	}
	return intakes
}

// seatOf returns the category of someone whom a content hospital holds, their place in its line, and their level there.
func (v *hospitalView) seatOf(index int32) (category int, place, level int32) {
	if v.procedure == nil {
		return 0, index, v.rankOf(index)
	}
	if entry := v.Matching.EntryAt(v.Pool[index], v.hospital); v.SitsIn != nil && entry != market.NoEntry {
		category = max(0, int(v.SitsIn[entry])-1)
	}
	place = v.procedure.PlaceOf(category, index)
	if place < 0 { // It holds someone who does not rank it, and whose category is not on record.
		return category, place, 0
	}
	return category, place, v.procedure.Categories[category].Levels[place]
}

func (v *hospitalView) listIntake(taken *intake) string {
	var parts []string
	add := func(count int, which string) {
		switch {
		case count == 0:
		case len(parts) == 0:
			parts = append(parts, strings.TrimSpace(v.Market.CountApplicants(count)+" "+which))
		case which == "" && count == 1:
			parts = append(parts, "1 other")
		case which == "":
			parts = append(parts, fmt.Sprint(count, " others"))
		default:
			parts = append(parts, fmt.Sprint(count, " ", which))
		}
	}
	add(taken.secured, "who had been promised a place")
	for place, tag := range taken.scale.Priorities() {
		add(taken.byPriority[place], v.Market.DescribePriority(tag))
	}
	add(taken.byPriority[len(taken.byPriority)-1], "")
	return joinWith("and", parts)
}

// missedSeats is some seats that a doctor did not get.
type missedSeats struct {
	*intake
	category              string
	seats, borrowed, lent int32
	// numbers says where the doctor stands in their line, and how says the rest.
	numbers *pb.Rejection
	how     detail
	// ownPriority describes the doctor's, if they have one.
	ownPriority string
	isUnranked  bool // by the category's own ranking, so nothing above is set but its id and seats
	refusesTie  bool
}

// miss weighs a doctor, who is at some level of a line, against the last whom it took.
func (v *hospitalView) miss(taken *intake, d, index, level int32) missedSeats {
	missed := missedSeats{intake: taken, seats: int32(taken.count), numbers: &pb.Rejection{HospitalRank: &level}}
	if taken.count > taken.secured {
		missed.numbers.Cutoff = new(taken.cutoff)
		if level == taken.cutoff {
			missed.how = v.describeLostTie(missed.numbers, taken.category, index, taken.last)
			missed.how.listedLater = v.lottery.Listed() && !missed.how.tieBreakUnknown && missed.numbers.Objective == nil
		}
	}
	if level == procedure.NoLevel { // They held an offer, and are in the line for that alone.
		missed.numbers = &pb.Rejection{}
	}
	missed.how.standing = addScores(missed.numbers, d, taken.scale)
	if tag := missed.numbers.GetPriority(); tag != "" {
		missed.ownPriority = v.Market.DescribePriority(tag)
	}
	return missed
}

// addIntake serves a hospital that has just seats and priorities. The rejection must still have its levels.
func (v *hospitalView) addIntake(r *pb.Rejection, index int32, how *detail) {
	reasons := []pb.Rejection_Reason{
		pb.Rejection_REASON_SEATS_FILLED, pb.Rejection_REASON_SECURED_PLACES, pb.Rejection_REASON_LOST_TIE,
	}
	// It goes by the rules as stated. Which of them can bind depends on who else is being explained, and the words must not.
	isOneLine := v.ranks() && len(v.held) > 0 && v.Market.Hospitals[v.hospital].HasOnlySeats() && index >= 0 && !v.spec.Precedes(index)
	if isOneLine && slices.Contains(reasons, r.GetReason()) && len(v.Market.Hospitals[v.hospital].Scale().Priorities()) > 0 {
		how.missed = []missedSeats{v.miss(&v.intakes()[0], v.Pool[index], index, v.rankOf(index))}
	}
}
