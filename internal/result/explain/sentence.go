package explain

import (
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result"
)

// person is the words for the doctor whom a rejection is about.
type person struct{ object, possessive, is, has string }

var (
	you     = person{"you", "yours", "you are", "you have"}
	partner = person{"your partner", "theirs", "your partner is", "your partner has"}
)

// detail is what a rejection's words need that its message does not hold.
type detail struct {
	private         bool // the hospital is a callback
	listedLater     bool // than the one whom the doctor tied with
	tieBreakUnknown bool
	together        int // how many members of a couple the set has
	shortfall       shortfall
	standing
	// missed has the seats that went to others, where the hospital has priorities or a procedure. Then notFor has the
	// categories for which the doctor is not eligible.
	missed []missedSeats
	notFor []*pb.CategoryResult
	// heldOn is the terms on which the hospital has the doctor, if that is why it does not give others.
	heldOn *string
}

// sentence puts a rejection into words, addressed to the doctor.
func (e *Explainer) sentence(r *pb.Rejection, how detail, who person) string {
	label := e.labelOf(r.GetHospital())
	if len(how.missed)+len(how.notFor) > 0 {
		return describeMissed(label, how, who)
	}
	return label + " " + predicate(r, how, who) + "."
}

// predicate puts a rejection into words that follow the hospital's name, addressed to the doctor.
func predicate(r *pb.Rejection, how detail, who person) string {
	switch r.GetReason() {
	case pb.Rejection_REASON_NOT_RANKED:
		if r.Score != nil {
			worst, own := cutoffAndOwn(r)
			return fmt.Sprintf("requires %s %s or better, and %s is %s", how.scoreName, worst, who.possessive, own)
		}
		return "did not rank " + who.object
	case pb.Rejection_REASON_WITHDRAWN:
		return "has withdrawn from this match"
	case pb.Rejection_REASON_CLOSED:
		return how.shortfall.closed(r.GetSeats())
	case pb.Rejection_REASON_OVER_SEATS:
		return fmt.Sprintf("is over its %s already: this matching is not stable, so ask the organiser", seats(r.GetSeats()))
	case pb.Rejection_REASON_SEATS_FILLED, pb.Rejection_REASON_SECURED_PLACES:
		if r.GetSeats() == 0 {
			return "has no seats"
		}
		return "filled its " + seats(r.GetSeats()) + howFilled(r, how, who)
	case pb.Rejection_REASON_QUOTA_FULL:
		if r.GetSeats() == 0 {
			return fmt.Sprintf("takes nobody tagged %q", r.GetTag())
		}
		return fmt.Sprintf("filled its quota of %d tagged %q%s", r.GetSeats(), r.GetTag(), howFilled(r, how, who))
	case pb.Rejection_REASON_CAP_FULL:
		return capFull(r, how, who)
	case pb.Rejection_REASON_RESERVED_SEATS:
		return reservedSeats(r, how, who)
	case pb.Rejection_REASON_BUDGET_SPENT:
		return "had too little budget left for " + who.object + ", and would do no better by giving up anyone it took"
	case pb.Rejection_REASON_CONFLICT:
		return "cannot have " + who.object + " together with everyone it took, and would do no better by giving up any of them"
	case pb.Rejection_REASON_LOST_TIE:
		rival := "someone it took"
		if r.Score != nil {
			rival += " who also has " + how.scoreName + " " + Number(r.GetScore())
		}
		return "would have done as well with " + who.object + " as with " + rival + ", " + tieBreak(r, how, who)
	case pb.Rejection_REASON_BETTER_WITHOUT:
		return betterWithout(r, how, who)
	case pb.Rejection_REASON_BLOCKED:
		return blocked(r, who) + ": this matching is not stable, so ask the organiser"
	default:
		if how.tieBreakUnknown {
			return "did not take " + who.object + ", and without the lottery that was used there is no saying why"
		}
		if how.private {
			return "did not take " + who.object + ", and its private answers are not at hand to say why"
		}
		return "did not take " + who.object + ", and no reason could be proved within the work budget"
	}
}

func blocked(r *pb.Rejection, who person) string {
	if r.GetSharedCap() == "" {
		return "would rather have " + who.object
	}
	return fmt.Sprintf("has room for %s, and its shared cap %q gave a seat to a weaker claim than %s", who.object, r.GetSharedCap(),
		who.possessive)
}

func seats(n int32) string {
	if n == 1 {
		return "1 seat"
	}
	return fmt.Sprintf("%d seats", n)
}

// howFilled says who had a hospital's seats or a quota's.
func howFilled(r *pb.Rejection, how detail, who person) string {
	secured := ""
	switch r.GetSecuredSeats() {
	case 0:
	case r.GetSeats():
		return " with applicants whose places were secured"
	default:
		secured = fmt.Sprintf(", %d by a secured place and the rest", r.GetSecuredSeats())
	}

	switch {
	case r.Cutoff == nil:
		return strings.TrimSuffix(secured, " and the rest") + ", and would do no better with " + who.object + " in place of anyone it took"
	case !how.isBelowCutoff:
		return strings.TrimSuffix(secured, " and the rest") +
			", and could not take " + who.object + " in place of anyone it ranked lower without losing more elsewhere"
	default:
		return secured + " " + how.downTo(r, who)
	}
}

func capFull(r *pb.Rejection, how detail, who person) string {
	text := fmt.Sprintf("had no room for %s under the shared cap %q, which has %s", who.object, r.GetSharedCap(), seats(r.GetSeats()))
	if r.GetSecuredSeats() > 0 {
		text += fmt.Sprintf(" and gave %d to secured places", r.GetSecuredSeats())
	}
	switch {
	case r.Objective != nil:
		return text + "; " + who.possessive + " was as good a claim as one that got a seat, and " + settledByObjective(r)
	case r.Cutoff == nil:
		return text
	case r.GetHospitalRank() == r.GetCutoff():
		return text + "; the cap filled " + how.downToTie(r, who)
	default:
		return text + "; the cap filled " + how.downTo(r, who)
	}
}

func reservedSeats(r *pb.Rejection, how detail, who person) string {
	opening := ""
	others := "applicants it ranked at least as high"
	switch {
	case r.Priority != nil:
		others = "applicants who come before " + who.object + " in its order"
	case !how.isUnlisted:
		opening = fmt.Sprintf("gave %s rank %d, but ", who.object, r.GetHospitalRank())
	case r.Score != nil && !how.listsSomeFirst:
		others = fmt.Sprintf("applicants whose %s is at least as good as %s (%s)", how.scoreName, who.possessive, Number(r.GetScore()))
	default:
		others += " as " + who.object
	}
	if r.GetSecuredSeats() > 0 {
		others += ", those whose places were secured,"
	}
	return fmt.Sprintf("%sfilled its seats with %s and those it needed for its %s",
		opening, others, strings.Replace(seats(r.GetSeats()), " ", " reserved ", 1))
}

func betterWithout(r *pb.Rejection, how detail, who person) string {
	switch {
	case how.heldOn != nil && *how.heldOn == "":
		return "gave " + who.object + " a plain place instead, which suits it at least as well"
	case how.heldOn != nil:
		return fmt.Sprintf("took %s on the terms %q instead, which suit it at least as well", who.object, *how.heldOn)
	case how.together > 2:
		return fmt.Sprintf("would have %d applicants if %d of you came, and would then leave %s out", r.GetSetSize(), how.together, who.object)
	case how.together == 2:
		return fmt.Sprintf("does best without %s within a set of %d applicants that includes you both", who.object, r.GetSetSize())
	case r.GetSetSize() == 1:
		return "would as soon take nobody as " + who.object
	default:
		return fmt.Sprintf("does best without %s within a set of %d applicants that includes %s", who.object, r.GetSetSize(), who.object)
	}
}

func tieBreak(r *pb.Rejection, how detail, who person) string {
	switch {
	case r.Objective != nil:
		return "and " + settledByObjective(r)
	case r.GetLotteryNumber() != "":
		return fmt.Sprintf("and %s lost the lottery: lower numbers win, %s is %s, and the last one admitted was %s",
			who.object, who.possessive, r.GetLotteryNumber(), r.GetLotteryCutoff())
	case how.listedLater:
		return "and the tie went by the order listed"
	case how.tieBreakUnknown:
		return "and the tie went the other way"
	default:
		return "and kept the one it had already accepted"
	}
}

func settledByObjective(r *pb.Rejection) string {
	return "the tie went by the match's objective: " + result.Aim(r.GetObjective())
}
