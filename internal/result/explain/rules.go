package explain

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

// nameTheRule names the rule that kept out an acceptable suitor, where the held set is proved best.
func (v *hospitalView) nameTheRule(r *pb.Rejection, index int32) (how detail) {
	if v.isKeptOutByCap(index) {
		v.describeCap(r, index)
		return how
	}
	if v.ranks() {
		r.HospitalRank = new(v.rankOf(index))
	}
	if rival := v.tiedRival(index); rival >= 0 {
		return v.describeLostTie(r, 0, index, rival)
	}
	r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
	if v.spec == nil {
		return how
	}

	full := v.tally.Room() == 0
	group := v.tally.FullGroup(index)
	all := v.takenSeatsOf(nil)
	isBelowCutoff := v.ranks() && (!all.hasCutoff || v.rankOf(index) > all.cutoff)
	switch {
	case v.isClosed():
		r.Reason = pb.Rejection_REASON_CLOSED
		r.Seats = new(int32(v.spec.Minimum))
		how.shortfall = v.whyClosed()
		r.Tag = how.shortfall.tag
	case full && (len(v.held) == 0 || isBelowCutoff):
		v.describeSeats(r, index)
	case group != nil && group.Tag != "":
		r.Tag = group.Tag
		v.describeLimit(r, pb.Rejection_REASON_QUOTA_FULL, group.Max, group)
	case group != nil || v.tally.ClosesCycle(index):
		r.Reason = pb.Rejection_REASON_CONFLICT
	case v.tally.OverBudget(index):
		r.Reason = pb.Rejection_REASON_BUDGET_SPENT
	case full && v.ranks() && len(v.spec.Slots) > 0 && !v.spec.Precedes(index):
		r.Reason = pb.Rejection_REASON_RESERVED_SEATS
		r.Seats = new(v.reservedSeats())
		r.SecuredSeats = all.secured
	case full && !v.ranks():
		v.describeSeats(r, index)
	}
	return how
}

// isClosed reports whether the hospital holds nobody, and could not open for one doctor alone.
func (v *hospitalView) isClosed() bool { return len(v.held) == 0 && v.spec.Minimum > 1 }

// describeSeats says that the hospital filled its seats, and how many of them were secured.
func (v *hospitalView) describeSeats(r *pb.Rejection, index int32) {
	v.describeLimit(r, pb.Rejection_REASON_SEATS_FILLED, v.spec.Capacity, nil)
	if r.GetSecuredSeats() > 0 {
		r.Reason = pb.Rejection_REASON_SECURED_PLACES
	}
	if v.spec.Precedes(index) {
		r.Cutoff = nil // which is of those with no secured place, whom this doctor comes before
	}
}

// describeLimit says that a group's seats were taken, or with none, the hospital's.
func (v *hospitalView) describeLimit(r *pb.Rejection, reason pb.Rejection_Reason, seats int, group *oracle.Group) {
	taken := v.takenSeatsOf(group)
	r.Reason = reason
	r.Seats = new(int32(seats))
	r.SecuredSeats = taken.secured
	if taken.hasCutoff {
		r.Cutoff = &taken.cutoff
	}
}

// takenSeats is what there is to say of those who hold some seats.
type takenSeats struct {
	secured, cutoff int32
	hasCutoff       bool
}

func (v *hospitalView) takenSeatsOf(group *oracle.Group) takenSeats {
	taken, isKnown := v.limits[group]
	if isKnown {
		return taken
	}
	takenBy := v.held
	if group != nil {
		takenBy = group.Members.Intersect(v.held)
	}
	for _, member := range takenBy {
		if v.spec.Precedes(member) {
			taken.secured++
		}
	}
	taken.cutoff, taken.hasCutoff = v.spec.Cutoff(slices.DeleteFunc(slices.Clone(takenBy), v.spec.Precedes))
	v.limits[group] = taken
	return taken
}

// isKeptOutByCap reports whether the hospital would take a suitor, or might open, if its cap had more room.
func (v *hospitalView) isKeptOutByCap(index int32) bool {
	shared := v.Market.Hospitals[v.hospital].SharedCap
	holdsSomeoneUnacceptable := len(v.held) < len(v.Matching.At(v.hospital))
	if shared == nil || holdsSomeoneUnacceptable {
		return false
	}
	room := v.caps[shared.Number].Room(shared, len(v.held))
	if v.isClosed() {
		return room < v.spec.Minimum
	}
	return room == len(v.held) && v.gladlyAdds(index)
}

func (v *hospitalView) describeCap(r *pb.Rejection, index int32) {
	shared := v.Market.Hospitals[v.hospital].SharedCap
	use := v.caps[shared.Number]
	r.Reason = pb.Rejection_REASON_CAP_FULL
	r.SharedCap = shared.ID
	r.Seats = new(int32(shared.Capacity))
	r.SecuredSeats = int32(use.Secured)

	// A hospital that is closed is not weighed against the cap's weakest claim, so its ranks would mislead.
	cutoff, hasCutoff := use.Cutoff()
	if shared.ListsAnyone() && hasCutoff && !v.isClosed() {
		r.Cutoff = &cutoff
		r.HospitalRank = new(shared.RankOf(v.Pool[index]))
	}
	if hasCutoff && !v.isClosed() && !v.spec.Precedes(index) && shared.RankOf(v.Pool[index]) == cutoff { // so the claim ties
		r.Objective = v.objective()
	}
}
