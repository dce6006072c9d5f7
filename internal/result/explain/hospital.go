package explain

import (
	"context"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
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

	spec  *oracle.Spec  // nil if the preference is not one, and so has no rules to name
	tally *oracle.Tally // of held, if that is proved best
	rivals
	procedure *procedure.Hospital // nil unless it follows one

	// A large hospital has many suitors, so what depends only on those whom it holds is worked out once.
	limits        map[*oracle.Group]takenSeats // with nil for all its seats
	reservedSeats func() int32
	whyClosed     func() shortfall
	door          func() *audit.Door
	intakes       func() []intake // by category, or one for all its seats
	draws         func() map[inLine]drawPlace
	wouldTake     func() map[offer]bool

	newWork func() *oracle.Work
}

func (e *Explainer) viewHospital(ctx context.Context, binder *market.Binder, h int32, suitors []int32) *hospitalView {
	v := &hospitalView{Explainer: e, binder: binder, hospital: h, limits: map[*oracle.Group]takenSeats{}}
	v.newWork = func() *oracle.Work { return oracle.NewWork(ctx, searchSteps) }
	v.work = v.newWork()
	v.reservedSeats = sync.OnceValue(func() int32 { return int32(v.spec.Score(v.held).Value) })
	v.whyClosed = sync.OnceValue(v.findShortfall)
	v.draws = sync.OnceValue(func() map[inLine]drawPlace { return e.drawsAt(ctx, binder.Spare(), h) })
	v.door = sync.OnceValue(func() *audit.Door { return audit.NewDoor(binder, h, v.Preference, e.Matching.At(h)) })
	v.intakes = sync.OnceValue(v.findIntakes)
	v.wouldTake = sync.OnceValue(v.findBlock)
	v.Bound = binder.BindByLuck(h, slices.Concat(e.Matching.At(h), oracle.SetOf(suitors...).Minus(e.Matching.At(h))), e.lottery)
	v.held = binder.SetOf(e.Matching.At(h))
	v.spec, _ = v.Preference.(*oracle.Spec)
	v.procedure, _ = v.Preference.(*procedure.Hospital)
	if v.spec != nil && v.provedBest() {
		v.tally = v.spec.NewTally()
		for _, member := range v.held {
			v.tally.Push(member)
		}
	}
	if v.procedure == nil {
		v.findRivals()
	}
	return v
}

func (v *hospitalView) provedBest() bool {
	return v.Hospitals[v.hospital].GetVerdict() == pb.Verdict_VERDICT_STABLE
}

func (v *hospitalView) ranks() bool { return v.spec != nil && v.spec.Ranked }

// rankOf returns the level, which is the rank unless there are priorities, of the doctor at an index in the pool, or 0 if the
// hospital does not rank.
func (v *hospitalView) rankOf(index int32) int32 {
	if !v.ranks() {
		return 0
	}
	return v.spec.Ranks[index]
}

// rejection explains why the hospital does not take one more doctor. If withMembers is set, it names the
// set within which the hospital does best without them.
func (v *hospitalView) rejection(d int32, contract string, withMembers bool) (*pb.Rejection, detail) {
	hospital := &v.Market.Hospitals[v.hospital]
	r := &pb.Rejection{Hospital: hospital.ID}
	var how detail
	held := v.Matching.At(v.hospital)
	index := v.binder.IndexOf(d)
	switch asked := v.rejectedFrom[application{doctor: d, hospital: v.hospital}]; {
	case hospital.Withdrawn:
		r.Reason = pb.Rejection_REASON_WITHDRAWN
	case asked != nil:
		r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
		v.describeSet(r, withMembers, asked)
	case v.Preference == nil:
		r.Reason = pb.Rejection_REASON_UNKNOWN
		how.private = true
	case index < 0:
		r.Reason = pb.Rejection_REASON_NOT_RANKED
		v.describeSet(r, withMembers, []int32{d})
	case v.procedure != nil:
		return r, v.followProcedure(r, offer{d, contract}, withMembers)
	case hospital.PaysSalaries && v.Matching.Of(d) == v.hospital:
		how.heldOn = v.weighRaise(r, d, contract)
	case len(held) > hospital.Capacity:
		r.Reason = pb.Rejection_REASON_OVER_SEATS
		r.Seats = new(int32(hospital.Capacity))
	case v.provedBest():
		how = v.nameTheRule(r, index)
		v.describeSet(r, withMembers, held, []int32{d})
	default:
		v.searchForReason(r, index)
		if r.GetReason() == pb.Rejection_REASON_BETTER_WITHOUT {
			v.describeSet(r, withMembers, held, []int32{d})
		}
	}
	if hospital.PaysSalaries && index >= 0 && how.heldOn == nil {
		v.allowForSalary(r, index, contract)
	}
	v.addIntake(r, index, &how)
	how.standing = addScores(r, d, v.scaleFor(r))
	return r, how
}

// describeSet gives the size of the set that has the given parts, and perhaps its members.
func (e *Explainer) describeSet(r *pb.Rejection, withMembers bool, parts ...[]int32) {
	for _, part := range parts {
		r.SetSize += int32(len(part))
	}
	if withMembers {
		r.Members = e.Market.Names(slices.Concat(parts...))
	}
}

// searchForReason finds out whether a hospital whose set was not proved best would do better with a suitor.
func (v *hospitalView) searchForReason(r *pb.Rejection, index int32) {
	preference := v.Preference
	if shared := v.Market.Hospitals[v.hospital].SharedCap; shared != nil {
		use := v.caps[shared.Number]
		if v.gladlyAdds(index) && use.YieldsTo(v.Market, v.Matching, v.Pool[index], v.hospital) {
			r.Reason = pb.Rejection_REASON_BLOCKED
			r.SharedCap = shared.ID
			return
		}
		preference = v.spec.WithRoom(use.Room(shared, len(v.held)))
	}

	// Even with no steps a search makes one pass, and could then prove nothing of so many doctors.
	const mostProvedWithNoSteps = 64
	if v.work.Left() == 0 && len(v.held) > mostProvedWithNoSteps && !oracle.GuaranteesOf(preference).IsGreedy {
		r.Reason = pb.Rejection_REASON_UNKNOWN
		return
	}
	with := preference.Best(v.held.With(index), nil, v.work)
	without := preference.Best(v.held, nil, v.work)
	switch better := preference.Compare(with.Set, without.Set) > 0; {
	case better && without.Exact:
		r.Reason = pb.Rejection_REASON_BLOCKED
	case !better && with.Exact && v.isKeptOutByCap(index):
		v.describeCap(r, index)
	case !better && with.Exact:
		r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
	default:
		r.Reason = pb.Rejection_REASON_UNKNOWN
	}
}

// gladlyAdds reports whether the hospital by itself does better with a suitor beside those it holds.
func (v *hospitalView) gladlyAdds(index int32) bool {
	if v.tally != nil && v.ranks() && len(v.held) > 0 { // A ranking that is open is glad of anyone who fits.
		return v.tally.Fits(index)
	}
	return v.Preference.Compare(v.held.With(index), v.held) > 0
}
