package explain

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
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

// reason puts a rejection into sentences. The first lacks its subject, which is the hospital.
func reason(r *pb.Rejection, how detail, who person) string {
	if len(how.missed)+len(how.notFor) > 0 {
		return describeMissed(how, who)
	}

	switch r.GetReason() {
	case pb.Rejection_REASON_NOT_RANKED:
		if r.Score != nil {
			worst, own := cutoffAndOwn(r)
			return fmt.Sprintf("only takes people whose %s is %s or better, and %s is %s.", how.scoreName, worst, who.possessive, own)
		}
		return "has a list of the people it can take, and " + who.is + " not on it."
	case pb.Rejection_REASON_WITHDRAWN:
		return "is no longer taking part."
	case pb.Rejection_REASON_CLOSED:
		return how.shortfall.closed(r.GetSeats())
	case pb.Rejection_REASON_OVER_SEATS:
		return fmt.Sprintf("has %s, and has been given more people than that. %s", places(r.GetSeats()), askOrganiser)
	case pb.Rejection_REASON_SEATS_FILLED, pb.Rejection_REASON_SECURED_PLACES:
		return paragraph("had "+places(r.GetSeats())+".", whoGotThem(r, how, who))
	case pb.Rejection_REASON_QUOTA_FULL:
		return paragraph(fmt.Sprintf("had %s for the group %s, which %s in.", places(r.GetSeats()), quoted(r.GetTag()), who.is),
			whoGotThem(r, how, who))
	case pb.Rejection_REASON_CAP_FULL:
		return capFull(r, how, who)
	case pb.Rejection_REASON_RESERVED_SEATS:
		return reservedSeats(r, how, who)
	case pb.Rejection_REASON_BUDGET_SPENT:
		return "had a fixed budget. It spent that on the people who suited it best, and too little was left for " + who.object + "."
	case pb.Rejection_REASON_CONFLICT:
		return "has a rule that some people cannot be there together. That rule stopped it from taking " + who.object +
			" as well as the people it chose."
	case pb.Rejection_REASON_LOST_TIE:
		return paragraph("could not take everyone who was tied with "+who.object+how.tiedOn(r)+".", tieBreak(r, how, who))
	case pb.Rejection_REASON_BETTER_WITHOUT:
		return betterWithout(r, how, who)
	case pb.Rejection_REASON_BLOCKED:
		return blocked(r, who) + " " + askOrganiser
	default:
		return "did not take " + who.object + ". " + whyUnknown(how)
	}
}

// wentOnWithout says that the organiser chose for a hospital, or closed it.
func wentOnWithout(standIn *pb.StandIn, who person) string {
	if standIn.GetClosed() {
		return "did not tell us who it wanted, so the organiser had to close it to new people."
	}
	return "did not answer all our questions, so the organiser made a list to choose from for it. It did not take " + who.object + "."
}

func whyUnknown(how detail) string {
	switch {
	case how.tieBreakUnknown:
		return "We cannot say why without knowing how the random draw went."
	case how.private:
		return "It chose in private, so we cannot say why."
	default:
		return "We could not work out why, so please ask the organiser."
	}
}

func blocked(r *pb.Rejection, who person) string {
	if r.GetSharedCap() == "" {
		return "would rather have taken " + who.object + "."
	}
	return fmt.Sprintf("has room for %s, but a place in %s went to someone who should come after %[1]s.", who.object, quoted(r.GetSharedCap()))
}

// promised starts to say who had some seats. If any were open, it ends with "went to people" or "went to someone".
func promised(seats, secured int32) (text string, anyWereOpen bool) {
	open := seats - secured
	switch {
	case seats == 0:
		return "", false
	case open <= 0:
		return oneOrMany(seats, "That place was already promised to someone else.", "They were all already promised to other people."), false
	case secured == 0:
		return oneOrMany(open, "That place went to someone ", "They all went to people "), true
	default:
		return fmt.Sprint(secured, oneOrMany(secured, " was", " were"), " already promised, and ",
			oneOrMany(open, "the other went to someone ", "the rest went to people ")), true
	}
}

// whoGotThem says who had the seats of a hospital, a quota or a cap.
func whoGotThem(r *pb.Rejection, how detail, who person) string {
	text, anyWereOpen := promised(r.GetSeats(), r.GetSecuredSeats())
	switch {
	case !anyWereOpen:
		return text
	case r.Cutoff == nil:
		return text + "who suited it at least as well as " + who.object + "."
	case !how.isBelowCutoff:
		return text + "who fitted its other rules. To take " + who.object + ", it would have had to give up someone it wanted more."
	default:
		return text + how.ahead(r, who)
	}
}

func capFull(r *pb.Rejection, how detail, who person) string {
	text := fmt.Sprintf("had to stay within a limit of %s for all of %s.", places(r.GetSeats()), quoted(r.GetSharedCap()))
	isTied := r.Objective != nil || r.Cutoff != nil && r.GetHospitalRank() == r.GetCutoff()
	switch {
	case r.GetSeats() == 0:
		return text
	case isTied:
		how.tieBreakUnknown = true
		return paragraph(text, "The last one went to someone who was tied with "+who.object+how.tiedOn(r)+".", tieBreak(r, how, who))
	case r.Cutoff == nil && r.GetSecuredSeats() < r.GetSeats():
		return text + " Too few were left when it came to " + who.object + "."
	default:
		return text + " " + whoGotThem(r, how, who)
	}
}

func reservedSeats(r *pb.Rejection, how detail, who person) string {
	others := "who were at least as high on its list as " + who.object
	switch {
	case r.Priority != nil:
		others = "who came before " + who.object
	case how.isUnlisted && r.Score != nil && !how.listsSomeFirst:
		others = fmt.Sprintf("whose %s was at least as good as %s (%s)", how.scoreName, who.possessive, Number(r.GetScore()))
	}
	if r.GetSecuredSeats() > 0 {
		others += ", or were already promised"
	}
	return fmt.Sprintf("had to keep %s for certain groups of people. Any other places went to people %s.", places(r.GetSeats()), others)
}

func betterWithout(r *pb.Rejection, how detail, who person) string {
	switch {
	case how.heldOn != nil:
		return "gave " + who.object + " " + placeOn(*how.heldOn) + " instead."
	case how.together > 2:
		return fmt.Sprintf("could not take all %d of you, and would have left %s out.", how.together, who.object)
	case how.together == 2:
		return "could not take both of you, and would have left " + who.object + " out."
	case r.GetSetSize() <= 1:
		return "decided not to take " + who.object + ", even if it had room."
	default:
		others := r.GetSetSize() - 1
		return fmt.Sprintf("picks its people as a team. It looked at %s along with %d %s, and chose a team without %[1]s.",
			who.object, others, oneOrMany(others, "other", "others"))
	}
}

var aimsInPlainWords = map[pb.Objective]string{
	pb.Objective_OBJECTIVE_MOST_PLACED:         "as high up their choices as possible",
	pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:  "with as many 1st choices as possible",
	pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES: "with as few low choices as possible",
}

// tieBreak says how a tie was settled.
func tieBreak(r *pb.Rejection, how detail, who person) string {
	switch {
	case r.Objective != nil:
		return "Ties were settled so as to give the most people a place, " + aimsInPlainWords[r.GetObjective()] + "."
	case r.DrawPosition != nil:
		return fmt.Sprintf("A random draw decided: %s %s in the draw among those tied, and %d %s taken.",
			who.was, ordinal(r.GetDrawPosition()), r.GetDrawTaken(), oneOrMany(r.GetDrawTaken(), "was", "were"))
	case r.GetLotteryNumber() != "":
		return "A random draw decided, and it went against " + who.object + "."
	case how.listedLater:
		return "The tie was settled by who was listed first."
	case how.tieBreakUnknown:
		return "The tie went the other way."
	default:
		return "It kept the person it had already chosen."
	}
}
