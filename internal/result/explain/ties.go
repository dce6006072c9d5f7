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

// findRivals lists the held doctors whom a suitor might have tied with.
func (v *hospitalView) findRivals() {
	v.rivals = map[int32][]int32{}
	seen := map[string]bool{}
	for _, member := range slices.Backward(v.held) {
		if sort := v.sortOf(member); !seen[sort] {
			seen[sort] = true
			rank := v.rankOf(member)
			v.rivals[rank] = append(v.rivals[rank], member)
		}
	}
}

// sortOf is the same for doctors whom a ranked hospital cannot tell apart: by rank, reserves, quotas and secured place.
func (v *hospitalView) sortOf(index int32) string {
	if !v.ranks() {
		return oracle.Set{index}.Key()
	}
	class := int32(0)
	if v.spec.Class != nil {
		class = v.spec.Class[index]
	}
	if v.spec.IsSecured(index) {
		class = -1 - class
	}
	return append(oracle.Set{v.rankOf(index), class}, v.spec.GroupsOf(index)...).Key()
}

// tiedRival returns the least lucky held doctor whom the hospital would as soon exchange for a suitor, or -1.
func (v *hospitalView) tiedRival(index int32) int32 {
	hasSlots := v.spec != nil && len(v.spec.Slots) > 0
	tries := maxRivals
	if hasSlots && !v.spec.Ranked && len(v.spec.Slots) > maxRivals {
		tries = 1 // each try seats everyone afresh
	}
	for _, rival := range v.rivals[v.rankOf(index)] {
		switch {
		case v.spec != nil && v.spec.IsSecured(index) != v.spec.IsSecured(rival):
			continue
		case v.ranks() && !hasSlots && len(v.spec.Groups) == 0:
			return rival // an equal rank is all that it takes
		case v.spec != nil && !hasSlots && v.tally.SwapGain(index, rival) != 0:
			continue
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
func (v *hospitalView) describeLostTie(r *pb.Rejection, index, rival int32) (how detail) {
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
