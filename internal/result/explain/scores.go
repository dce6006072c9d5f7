package explain

import (
	"fmt"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// A rank that follows from a grade, or from not being listed, is one that nobody wrote. Sentences give what was written.

// standing is where a doctor stands in the ranking that kept them out, beside the scores in their rejection.
type standing struct {
	scoreName string
	// isUnlisted says that the ranking does not name the doctor. They may have a score.
	isUnlisted bool
	// listsSomeFirst says that the ranking names some, before those who go by their scores.
	listsSomeFirst bool
	// isBelowCutoff says that the doctor comes after the last who got in, and lacksPriority that a priority is why.
	isBelowCutoff, lacksPriority bool
}

// scaleFor returns the scale that a rejection's numbers are on.
func (v *hospitalView) scaleFor(r *pb.Rejection) market.Scale {
	hospital := &v.Market.Hospitals[v.hospital]
	if r.GetReason() == pb.Rejection_REASON_CAP_FULL {
		return hospital.SharedCap.Scale()
	}
	return hospital.Scale()
}

// addScores takes a rejection's two levels apart into priorities and ranks, and gives it the scores behind those.
func addScores(r *pb.Rejection, d int32, scale market.Scale) standing {
	s := standing{scoreName: scale.Name(), listsSomeFirst: scale.ListedByName() > 0}
	if r.Cutoff != nil {
		s.isBelowCutoff = r.GetHospitalRank() > r.GetCutoff()
		s.lacksPriority = scale.PriorityOf(r.GetHospitalRank()) > scale.PriorityOf(r.GetCutoff())
		r.Cutoff, r.PriorityCutoff = split(scale, r.GetCutoff())
	}
	if r.GetReason() == pb.Rejection_REASON_NOT_RANKED {
		r.Score, r.ScoreCutoff = scale.Refusal(d)
	}
	if r.HospitalRank != nil {
		r.HospitalRank, r.Priority = split(scale, r.GetHospitalRank())
		r.Score = scale.ScoreOf(r.GetHospitalRank())
		s.isUnlisted = !scale.IsWritten(r.GetHospitalRank())
	}
	if r.Cutoff != nil {
		r.ScoreCutoff = scale.ScoreOf(r.GetCutoff())
	}
	return s
}

func split(scale market.Scale, level int32) (*int32, *string) {
	rank, priority := scale.Split(level)
	return &rank, priority
}

// Number writes a score as a person would.
func Number(score float64) string {
	const digits = 12 // which hides the last bits of a spreadsheet's arithmetic
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(score, 'g', digits, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// cutoffAndOwn writes a rejection's two scores, in full if rounding would make them look the same.
func cutoffAndOwn(r *pb.Rejection) (cutoff, own string) {
	cutoff = Number(r.GetScoreCutoff())
	own = Number(r.GetScore())
	if cutoff == own {
		return fmt.Sprint(r.GetScoreCutoff()), fmt.Sprint(r.GetScore())
	}
	return cutoff, own
}

// ahead says what put those who got some seats before a doctor. It follows "went to people".
func (s standing) ahead(r *pb.Rejection, who person) string {
	switch {
	case s.lacksPriority:
		return "with a higher priority than " + who.object + "."
	case !s.isUnlisted:
		return "higher on its list. " + s.lastAndOwn(r, who)
	case r.Score == nil || r.ScoreCutoff == nil:
		return "it had picked by name."
	case s.listsSomeFirst:
		return "it had picked by name, or with a better " + s.scoreName + ". " + s.lastAndOwn(r, who)
	default:
		return "with a better " + s.scoreName + ". " + s.lastAndOwn(r, who)
	}
}

// lastAndOwn sets a doctor beside the last who got in, who came before them.
func (s standing) lastAndOwn(r *pb.Rejection, who person) string {
	cutoff, own := cutoffAndOwn(r)
	switch {
	case !s.isUnlisted:
		return fmt.Sprintf("The last to get in was %s on its list, and %s %s.", ordinal(r.GetCutoff()), who.was, ordinal(r.GetHospitalRank()))
	case r.Score == nil || r.ScoreCutoff == nil:
		return "It had picked the last of them by name, and those it picks go first."
	default:
		return fmt.Sprintf("The last to get in had %s %s, and %s is %s.", s.scoreName, cutoff, who.possessive, own)
	}
}

// tiedOn gives the score that a doctor shares with others, if they have one.
func (s standing) tiedOn(r *pb.Rejection) string {
	if r.Score == nil {
		return ""
	}
	return " on " + s.scoreName + " " + Number(r.GetScore())
}
