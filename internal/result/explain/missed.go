package explain

import (
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// describeMissed says, of each kind of seat at a hospital, why the doctor has none.
func describeMissed(hospital string, how detail, who person) string {
	var sentences []string
	its := hospital + "'s"
	for _, missed := range how.missed {
		sentences = append(sentences, missed.describe(its, who))
		its = "its"
	}
	if len(how.notFor) > 0 {
		sentences = append(sentences, who.is+" not eligible for "+its+" "+listSeats(how.notFor))
	}
	for i, sentence := range sentences {
		if i > 0 || len(how.missed) == 0 { // The first may start with the user's text, which stays as it is.
			sentences[i] = strings.ToUpper(sentence[:1]) + sentence[1:]
		}
	}
	return strings.Join(sentences, ". ") + "."
}

// listSeats names a few categories, or else counts their seats.
func listSeats(categories []*pb.CategoryResult) string {
	const mostNamed = 3
	var names []string
	total := int32(0)
	for _, category := range categories {
		names = append(names, seatsIn(category.GetId(), category.GetSeats()))
		total += category.GetSeats()
	}
	if len(names) > mostNamed {
		return fmt.Sprintf("%s in %d categories", seats(total), len(names))
	}
	return joinWith("or", names)
}

func seatsIn(category string, count int32) string {
	if category == "" {
		return seats(count)
	}
	return strings.Replace(seats(count), " ", " "+category+" ", 1)
}

func joinWith(conjunction string, parts []string) string {
	if len(parts) <= 1 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:len(parts)-1], ", ") + " " + conjunction + " " + parts[len(parts)-1]
}

func (m missedSeats) describe(its string, who person) string {
	theSeats := its + " " + seatsIn(m.category, m.seats)
	if m.borrowed > 0 {
		theSeats += fmt.Sprintf(" (%d left over from others)", m.borrowed)
	}
	switch {
	case m.isUnranked:
		return fmt.Sprintf("%s list for its %s does not have %s", its, seatsIn(m.category, m.seats), who.object)
	case m.refusesTie && m.count == 0:
		return fmt.Sprintf("%s went to nobody: too many were tied at the top, and it takes all of a tie or none", theSeats)
	case m.refusesTie:
		return fmt.Sprintf("%s went to only %s: too many were tied after them, and it takes all of a tie or none; %s",
			theSeats, m.wentTo, m.whyAfter(who))
	case m.count == 0:
		return fmt.Sprintf("%s category %s has no seats", its, m.category)
	case m.count > int(m.seats):
		return fmt.Sprintf("%s went to %s, as it takes all of a tie; %s", theSeats, m.wentTo, m.whyAfter(who))
	default:
		return fmt.Sprintf("%s went to %s; %s", theSeats, m.wentTo, m.whyAfter(who))
	}
}

// whyAfter says why a doctor comes after all who got the seats.
func (m missedSeats) whyAfter(who person) string {
	r := m.numbers
	cutoff, own := cutoffAndOwn(r)
	switch {
	case r.Cutoff == nil:
		return "a secured place comes first"
	case m.how.lacksPriority && m.ownPriority != "":
		return who.is + " among those " + m.ownPriority + ", who come after them"
	case m.how.lacksPriority:
		return m.lacking(who)
	case !m.how.isBelowCutoff:
		return who.object + " tied with the last of them, " + tieBreak(r, m.how, who)
	case !m.how.isUnlisted:
		return fmt.Sprintf("the last of them had its rank %d, and %s rank %d", r.GetCutoff(), who.has, r.GetHospitalRank())
	case r.Score == nil || r.ScoreCutoff == nil:
		return "it had listed the last of them, and did not list " + who.object
	default:
		return fmt.Sprintf("the last of them had %s %s, and %s is %s", m.how.scoreName, cutoff, who.possessive, own)
	}
}

// lacking speaks to a doctor who has none of the priorities that got the seats.
func (m missedSeats) lacking(who person) string {
	kinds := min(m.secured, 1)
	for _, count := range m.byPriority {
		kinds += min(count, 1)
	}
	switch kinds {
	case 1:
		return who.has + " no such priority"
	case 2:
		return who.has + " neither"
	default:
		return who.has + " none of these"
	}
}
