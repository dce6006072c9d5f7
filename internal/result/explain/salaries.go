package explain

import pb "github.com/matchd/matchd/gen/matchd/v1"

// weighRaise explains why a hospital that holds a doctor does not give them other terms. It returns those that it does give.
func (v *hospitalView) weighRaise(r *pb.Rejection, d int32, wanted string) (heldOn *string) {
	hospital := &v.Market.Hospitals[v.hospital]
	held := v.Market.Contract(v.Matching.EntryOf(d))
	r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
	if hospital.Salary(wanted) < hospital.Salary(held) {
		r.Reason = pb.Rejection_REASON_BLOCKED
	}
	return &held
}

// allowForSalary corrects a reason that was found for a suitor's cheapest offer, if this one is dearer. Whatever keeps out
// the cheapest keeps this out too, but it does not tie, and need not block.
func (v *hospitalView) allowForSalary(r *pb.Rejection, index int32, wanted string) {
	hospital := &v.Market.Hospitals[v.hospital]
	if hospital.Salary(wanted) == hospital.Salary(v.Market.Contract(v.Entries[index])) {
		return
	}
	switch r.GetReason() {
	case pb.Rejection_REASON_LOST_TIE:
		r.Reason = pb.Rejection_REASON_BETTER_WITHOUT
		r.LotteryNumber = ""
		r.LotteryCutoff = ""
		r.DrawPosition = nil
		r.DrawTaken = nil
	case pb.Rejection_REASON_BLOCKED:
		r.Reason = pb.Rejection_REASON_UNKNOWN
	default:
	}
}
