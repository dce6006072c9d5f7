package explain

import (
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// searchSteps is one hospital's work budget, for where its audit proved nothing.
const searchSteps = 2_000_000

// hospitalView is one hospital, bound to those it holds and to some suitors. It is valid until its binder's next use.
type hospitalView struct {
	*Explainer
	market.Bound
	binder   *market.Binder
	hospital int32
	work     *oracle.Work
	held     oracle.Set // by index in the pool

	spec  *oracle.Spec  // nil if the preference is not one
	tally *oracle.Tally // of held, if that is proved best
	// rivals lists, by rank, the least lucky held doctor of each sort, least lucky first. Without ranks all are at 0.
	rivals map[int32][]int32
}

func (e *Explainer) viewHospital(ctx context.Context, binder *market.Binder, h int32, suitors []int32) *hospitalView {
	v := &hospitalView{Explainer: e, binder: binder, hospital: h, work: oracle.NewWork(ctx, searchSteps)}
	v.Bound = binder.BindByLuck(h, slices.Concat(e.Matching.At(h), suitors), e.lottery)
	v.held = binder.SetOf(e.Matching.At(h))
	v.spec, _ = v.Preference.(*oracle.Spec)
	if v.spec != nil && v.provedBest() {
		v.tally = v.spec.NewTally()
		for _, member := range v.held {
			v.tally.Push(member)
		}
	}
	v.findRivals()
	return v
}

func (v *hospitalView) provedBest() bool {
	return v.Hospitals[v.hospital].GetVerdict() == pb.Verdict_VERDICT_STABLE
}

func (v *hospitalView) ranks() bool { return v.spec != nil && v.spec.Ranked }

// rankOf returns the rank of the doctor at an index in the pool, or 0 if the hospital does not rank.
func (v *hospitalView) rankOf(index int32) int32 {
	if !v.ranks() {
		return 0
	}
	return v.spec.Ranks[index]
}

// rejection explains why a suitor is not there. If withMembers is set, it names the set within which
// the hospital does best without them.
func (v *hospitalView) rejection(d int32, withMembers bool) *pb.Rejection {
	m := v.Market
	r := &pb.Rejection{Hospital: m.Hospitals[v.hospital].ID, Rank: m.Rank(d, m.Entry(d, v.hospital))}
	index := v.binder.IndexOf(d)
	set := []int32{d}
	includesHeld := false
	switch asked := v.rejectedFrom[application{d, v.hospital}]; {
	case asked != nil:
		r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
		set = asked
	case v.Preference == nil:
		r.Reason = pb.Rejection_REASON_UNKNOWN
		set = nil
	case index < 0:
		r.Reason = pb.Rejection_REASON_NOT_RANKED
	case v.provedBest():
		v.nameTheRule(r, index)
		includesHeld = true
	default:
		r.Reason = v.searchForReason(index)
		includesHeld = r.GetReason() == pb.Rejection_REASON_BETTER_WITHOUT
		if !includesHeld {
			set = nil
		}
	}

	var held []int32
	if includesHeld {
		held = v.Matching.At(v.hospital)
	}
	r.SetSize = int32(len(held) + len(set))
	if withMembers {
		r.Members = m.Names(slices.Concat(held, set))
	}
	r.Text = sentence(r, v.lottery.Listed())
	return r
}

// searchForReason finds out whether a hospital whose set was not proved best would do better with a suitor.
func (v *hospitalView) searchForReason(index int32) pb.Rejection_Reason {
	with := v.Preference.Best(v.held.With(index), nil, v.work)
	without := v.Preference.Best(v.held, nil, v.work)
	switch better := v.Preference.Compare(with.Set, without.Set) > 0; {
	case better && without.Exact:
		return pb.Rejection_REASON_BLOCKED
	case !better && with.Exact:
		return pb.Rejection_REASON_BETTER_WITHOUT
	default:
		return pb.Rejection_REASON_UNKNOWN
	}
}

// nameTheRule names the rule that kept out an acceptable suitor, where the held set is proved best.
func (v *hospitalView) nameTheRule(r *pb.Rejection, index int32) {
	if v.ranks() {
		r.HospitalRank = new(v.rankOf(index))
	}
	if rival := v.tiedRival(index); rival >= 0 {
		v.describeLostTie(r, index, rival)
		return
	}
	r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
	if v.spec == nil {
		return
	}

	full := v.tally.Room() == 0
	group := v.tally.FullGroup(index)
	cutoff := v.Hospitals[v.hospital].GetCutoff()
	switch {
	case full && (len(v.held) == 0 || v.ranks() && v.rankOf(index) > cutoff):
		v.describeLimit(r, pb.Rejection_REASON_SEATS_FILLED, v.spec.Capacity, v.held)
	case group != nil && group.Tag != "":
		r.Tag = group.Tag
		v.describeLimit(r, pb.Rejection_REASON_QUOTA_FULL, group.Max, v.held.Intersect(group.Members))
	case group != nil || v.tally.ClosesCycle(index):
		r.Reason = pb.Rejection_REASON_CONFLICT
	case v.tally.OverBudget(index):
		r.Reason = pb.Rejection_REASON_BUDGET_SPENT
	case full && v.ranks() && len(v.spec.Slots) > 0:
		r.Reason = pb.Rejection_REASON_RESERVED_SEATS
		r.Seats = new(int32(v.spec.Score(v.held).Value))
	case full && !v.ranks():
		v.describeLimit(r, pb.Rejection_REASON_SEATS_FILLED, v.spec.Capacity, v.held)
	}
}

// describeLimit says that some seats went to the given doctors.
func (v *hospitalView) describeLimit(r *pb.Rejection, reason pb.Rejection_Reason, seats int, takenBy oracle.Set) {
	r.Reason = reason
	r.Seats = new(int32(seats))
	if cutoff, exists := v.spec.Cutoff(takenBy); exists {
		r.Cutoff = &cutoff
	}
}
