package explain

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// maxRivals bounds the exchanges that are evaluated in full to look for a tie. A tie that is
// missed leaves a reason that is still true.
const maxRivals = 32

// rivals is the held doctors whom a suitor might have tied with. Of each sort, only the least lucky counts.
type rivals struct {
	// byLevel lists them by their rank, or by their value where that is all that a seat earns. The least lucky is first.
	byLevel map[int64][]int32
	// unlike has one for each set of groups that any is in, if the levels are values.
	unlike []int32
	// tiedWith remembers what tiedRival found for a sort of suitor.
	tiedWith map[string]int32
}

func (v *hospitalView) findRivals() {
	v.rivals = rivals{byLevel: map[int64][]int32{}, tiedWith: map[string]int32{}}
	seenSorts := map[string]bool{}
	seenGroups := map[string]bool{}
	for _, member := range slices.Backward(v.held) {
		sort := v.sortOf(member)
		if seenSorts[sort] {
			continue
		}
		seenSorts[sort] = true
		v.byLevel[v.levelOf(member)] = append(v.byLevel[v.levelOf(member)], member)
		if v.goesByValue() {
			if groups := oracle.Set(v.spec.GroupsOf(member)).Key(); !seenGroups[groups] {
				seenGroups[groups] = true
				v.unlike = append(v.unlike, member)
			}
		}
	}
}

// goesByValue reports whether what an exchange gains follows from two doctors' values and groups.
func (v *hospitalView) goesByValue() bool {
	return v.spec != nil && !v.spec.Ranked && len(v.spec.Slots) == 0
}

func (v *hospitalView) levelOf(index int32) int64 {
	if v.goesByValue() {
		return v.spec.Values[index]
	}
	return int64(v.rankOf(index))
}

// sortOf is the same for doctors whom a hospital cannot tell apart: by rank or value, reserves, groups and secured place.
func (v *hospitalView) sortOf(index int32) string {
	if !v.ranks() && (!v.goesByValue() || v.spec.Costs != nil || v.spec.Edges != nil) {
		return oracle.Set{index}.Key()
	}
	class := int32(0)
	if v.spec.Class != nil {
		class = v.spec.Class[index]
	}
	level := v.levelOf(index)
	return append(oracle.Set{int32(level >> 32), int32(level), class, int32(v.spec.PrecedenceOf(index))}, v.spec.GroupsOf(index)...).Key()
}

// rivalsOf returns those at a level that could tie with a suitor, the least lucky first.
func (v *hospitalView) rivalsOf(index int32) []int32 {
	if !v.goesByValue() {
		return v.byLevel[v.levelOf(index)]
	}
	var found []int32
	levels := map[int64]bool{}
	for _, member := range v.unlike {
		// Someone in the same groups as this member ties if their value is greater by what the exchange would gain.
		if level := v.levelOf(member) + v.tally.SwapGain(index, member); !levels[level] {
			levels[level] = true
			found = append(found, v.byLevel[level]...)
		}
	}
	slices.Sort(found)
	slices.Reverse(found)
	return found
}

// tiedRival returns the least lucky held doctor whom the hospital would as soon exchange for a suitor, or -1.
func (v *hospitalView) tiedRival(index int32) int32 {
	candidates := v.rivalsOf(index)
	if len(candidates) == 0 {
		return -1
	}
	sort := v.sortOf(index)
	if _, isKnown := v.tiedWith[sort]; !isKnown {
		v.tiedWith[sort] = v.firstTied(index, candidates)
	}
	return v.tiedWith[sort]
}

func (v *hospitalView) firstTied(index int32, candidates []int32) int32 {
	hasSlots := v.spec != nil && len(v.spec.Slots) > 0
	tries := maxRivals
	if hasSlots && !v.spec.Ranked && len(v.spec.Slots) > maxRivals {
		tries = 1 // each try seats everyone afresh
	}
	for _, rival := range candidates {
		switch {
		case v.spec != nil && v.spec.PrecedenceOf(index) != v.spec.PrecedenceOf(rival):
			continue
		case v.ranks() && !hasSlots && len(v.spec.Groups) == 0:
			return rival // an equal rank is all that it takes
		case v.spec != nil && !hasSlots && v.tally.SwapGain(index, rival) != 0:
			continue
		case v.goesByValue() && v.spec.Edges == nil:
			if v.tally.FitsInsteadOf(index, rival) {
				return rival
			}
		case v.Preference.Compare(v.held.Without(rival).With(index), v.held) == 0:
			return rival
		}
		tries--
		if tries == 0 {
			break
		}
	}
	return -1
}

// describeLostTie credits the lottery, or the order listed, only if that bears the outcome out.
func (v *hospitalView) describeLostTie(r *pb.Rejection, category int, index, rival int32) (how detail) {
	r.Reason = pb.Rejection_REASON_LOST_TIE
	switch {
	case v.objective() != nil:
		r.Objective = v.objective()
	case v.LotteryUnknown:
		how.tieBreakUnknown = true
	case v.lottery.Listed():
		how.listedLater = index > rival
	default:
		own := v.lottery.DoctorNumber(v.Pool[index], v.hospital)
		cutoff := v.lottery.DoctorNumber(v.Pool[rival], v.hospital)
		if own > cutoff {
			r.LotteryNumber = fmt.Sprintf("%016x", own)
			r.LotteryCutoff = fmt.Sprintf("%016x", cutoff)
			if place, isKnown := v.draws()[inLine{category, v.Pool[index]}]; isKnown {
				r.DrawPosition = &place.position
				r.DrawTaken = &place.taken
			}
		}
	}
	how.tieBreakUnknown = how.tieBreakUnknown || v.MadeElsewhere
	return how
}

// objective returns the one that settled the result's ties, or nil.
func (e *Explainer) objective() *pb.Objective {
	if objective := e.Overview.GetOptions().GetObjective(); objective != pb.Objective_OBJECTIVE_UNSPECIFIED {
		return &objective
	}
	return nil
}
