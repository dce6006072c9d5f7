package explain

import (
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// sentence puts a rejection into words, addressed to the doctor.
func sentence(r *pb.Rejection, listed bool) string {
	return r.GetHospital() + " " + predicate(r, listed) + "."
}

func predicate(r *pb.Rejection, listed bool) string {
	switch r.GetReason() {
	case pb.Rejection_REASON_NOT_RANKED:
		return "did not rank you"
	case pb.Rejection_REASON_SEATS_FILLED:
		if r.GetSeats() == 0 {
			return "has no seats"
		}
		return "filled its " + seats(r.GetSeats()) + cutoff(r)
	case pb.Rejection_REASON_QUOTA_FULL:
		if r.GetSeats() == 0 {
			return fmt.Sprintf("takes nobody tagged %q", r.GetTag())
		}
		return fmt.Sprintf("filled its quota of %d tagged %q%s", r.GetSeats(), r.GetTag(), cutoff(r))
	case pb.Rejection_REASON_RESERVED_SEATS:
		return fmt.Sprintf("gave you rank %d, but filled its seats with applicants it ranked at least as high and those it needed for its %s",
			r.GetHospitalRank(), strings.Replace(seats(r.GetSeats()), " ", " reserved ", 1))
	case pb.Rejection_REASON_BUDGET_SPENT:
		return "had too little budget left for you, and would do no better by giving up anyone it took"
	case pb.Rejection_REASON_CONFLICT:
		return "cannot have you together with everyone it took, and would do no better by giving up any of them"
	case pb.Rejection_REASON_LOST_TIE:
		return "would have done as well with you as with someone it took, " + tieBreak(r, listed)
	case pb.Rejection_REASON_BETTER_WITHOUT:
		if r.GetSetSize() == 1 {
			return "would as soon take nobody as you"
		}
		return fmt.Sprintf("does best without you within a set of %d applicants that includes you", r.GetSetSize())
	case pb.Rejection_REASON_BLOCKED:
		return "would rather have you: this matching is not stable, so ask the organiser"
	default:
		return "did not take you, and no reason could be proved within the work budget"
	}
}

func seats(n int32) string {
	if n == 1 {
		return "1 seat"
	}
	return fmt.Sprintf("%d seats", n)
}

func cutoff(r *pb.Rejection) string {
	switch {
	case r.Cutoff == nil:
		return ", and would do no better with you in place of anyone it took"
	case r.GetHospitalRank() <= r.GetCutoff():
		return ", and could not take you in place of anyone it ranked lower without losing more elsewhere"
	default:
		return fmt.Sprintf(" down to its rank %d, and gave you rank %d", r.GetCutoff(), r.GetHospitalRank())
	}
}

func tieBreak(r *pb.Rejection, listed bool) string {
	switch {
	case r.GetLotteryNumber() != "":
		return fmt.Sprintf("and you lost the lottery: lower numbers win, yours is %s, and the last one admitted was %s",
			r.GetLotteryNumber(), r.GetLotteryCutoff())
	case listed:
		return "and the tie went by the order listed"
	default:
		return "and kept the one it had already accepted"
	}
}
