package explain

import (
	"fmt"

	"github.com/matchd/matchd/internal/oracle"
)

// shortfall says why a hospital did not reach its minimum, though it may have had enough applicants.
type shortfall struct {
	suitors int // whom it accepts
	// hasRules says that not all of them can be there together. If one quota is all that stops them, it has tag and most.
	hasRules bool
	tag      string
	most     int
	// hasValues says that it may also do better with nobody than with a group that it could hold.
	hasValues bool
}

// findShortfall looks at all the suitors of a hospital that is closed, where the view may be bound to only one.
func (v *hospitalView) findShortfall() shortfall {
	spec, _ := v.binder.Spare().BindAsWritten(v.hospital, v.reaches()[v.hospital].Suitors()).Preference.(*oracle.Spec)
	found := shortfall{suitors: spec.Size(), hasValues: !spec.Ranked}
	inTheWay := map[*oracle.Group]bool{} // with nil for any other rule
	tally := spec.NewTally()
	for d := range int32(spec.Size()) {
		switch {
		case tally.Fits(d):
			tally.Push(d)
		case tally.Room() > 0 || spec.Capacity < spec.Minimum:
			inTheWay[tally.FullGroup(d)] = true
		}
	}
	found.hasRules = len(inTheWay) > 0
	for group := range inTheWay {
		if len(inTheWay) == 1 && group != nil && spec.Ranked {
			found.tag = group.Tag
			found.most = group.Max
		}
	}
	return found
}

// closed is reason for a shortfall.
func (s shortfall) closed(minimum int32) string {
	start := fmt.Sprintf("needed at least %d people to run, and did not open. ", minimum)
	if s.suitors < int(minimum) {
		return start + "Too few of the people it could take were still looking for a place there."
	}

	start += "Enough people wanted it, but "
	switch {
	case s.tag != "":
		return start + fmt.Sprintf("it could take only %d from the group %s, and that left too few.", s.most, quoted(s.tag))
	case !s.hasValues:
		return start + "its rules did not let that many of them be there together."
	case s.hasRules:
		return start + "no team that its rules allowed suited it well enough."
	default:
		return start + "no team of them suited it well enough."
	}
}
