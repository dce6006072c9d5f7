package explain

import (
	"fmt"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// describeMissed is reason for a hospital with kinds of seat. It says of each why the doctor has none.
func describeMissed(how detail, who person) string {
	var kinds []string
	for _, missed := range how.missed {
		kinds = append(kinds, missed.describe(who))
	}
	if len(how.notFor) > 0 {
		kinds = append(kinds, "had "+listSeats(how.notFor)+", which "+who.does+" not qualify for.")
	}
	return strings.Join(kinds, " It also ")
}

// listSeats names a few categories, or else counts their seats.
func listSeats(categories []*pb.CategoryResult) string {
	const mostNamed = 3
	var names []string
	total := int32(0)
	for _, category := range categories {
		names = append(names, placesIn(category.GetId(), category.GetSeats()))
		total += category.GetSeats()
	}
	if len(names) > mostNamed {
		return fmt.Sprintf("%s of %d kinds", places(total), len(names))
	}
	return joinWith("and", names)
}

func (m missedSeats) describe(who person) string {
	const allOrNone = "Its rule is to take everyone in a tie, or none of them."
	had := "had " + placesIn(m.category, m.seats)
	if m.borrowed > 0 {
		had += fmt.Sprintf(" (counting %d left over from other kinds)", m.borrowed)
	}
	wentTo := oneOrMany(m.seats, ", which went to ", ". They went to ")

	switch {
	case m.isUnranked:
		return had + ", but " + who.is + " not on the list of people it can give " + oneOrMany(m.seats, "that", "those") + " to."
	case m.refusesTie && m.count == 0:
		return paragraph(had+", but more people than that were tied for first.", allOrNone)
	case m.refusesTie:
		return paragraph(had+", but took only "+m.wentTo+". Too many people were tied after that.", allOrNone, m.whyAfter(who))
	case m.count == 0 && m.lent > 0:
		return "had " + placesIn(m.category, m.lent) + ", but " + oneOrMany(m.lent, "that was", "those were") + " passed on to other people."
	case m.count == 0:
		return had + "."
	case m.count <= int(m.seats) && m.count == m.byPriority[len(m.byPriority)-1]: // There is nothing to say of who got them.
		return paragraph(had+".", m.whyAfter(who))
	case m.count > int(m.seats):
		return paragraph(had+", and took "+m.wentTo+", because it takes everyone who is tied for the last place.", m.whyAfter(who))
	default:
		return paragraph(had+wentTo+m.wentTo+".", m.whyAfter(who))
	}
}

// whyAfter says why a doctor comes after all who got the seats.
func (m missedSeats) whyAfter(who person) string {
	r := m.numbers
	switch {
	case r.Cutoff == nil:
		return "Promised places come first."
	case m.how.lacksPriority && m.ownPriority != "":
		return sentence(who.is + " among those " + m.ownPriority + ", who come after them")
	case m.how.lacksPriority:
		return sentence(who.is + m.lacking())
	case !m.how.isBelowCutoff:
		return sentence(who.was+" tied with the last to get in") + " " + tieBreak(r, m.how, who)
	default:
		return m.how.lastAndOwn(r, who)
	}
}

// lacking is for a doctor who has none of the priorities that got the seats.
func (m missedSeats) lacking() string {
	kinds := min(m.secured, 1)
	for _, count := range m.byPriority {
		kinds += min(count, 1)
	}
	switch kinds {
	case 1:
		return " not in that group"
	case 2:
		return " in neither group"
	default:
		return " in none of those groups"
	}
}
