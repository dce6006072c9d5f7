package explain

import (
	"fmt"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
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

// closed puts a shortfall into words that follow the hospital's name.
func (s shortfall) closed(minimum int32) string {
	if s.suitors < int(minimum) {
		return fmt.Sprintf("closed for lack of applicants: it needs %d to run, and too few of those it could take would rather be there", minimum)
	}
	start := fmt.Sprintf("closed: it needs %d to run. Enough people wanted it, but ", minimum)
	switch {
	case s.tag != "":
		return start + fmt.Sprintf("it can take only %d with the tag %s, and that left too few", s.most, problem.Quote(s.tag))
	case !s.hasValues:
		return start + "its rules do not let that many of them be there together"
	case s.hasRules:
		return start + "no group of them that its rules allow was worth opening for"
	default:
		return start + "no group of them was worth opening for"
	}
}
