package spreadsheet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

// tableRoles is the tables in their roles. Capacities may be nil.
type tableRoles struct{ doctors, hospitals, capacities *table }

func (c tableRoles) all() []*table {
	return slices.DeleteFunc([]*table{c.doctors, c.hospitals, c.capacities}, func(t *table) bool { return t == nil })
}

func (c tableRoles) String() string {
	text := c.doctors.name + " (doctors) and " + c.hospitals.name + " (hospitals)"
	if c.capacities != nil {
		text += " with " + c.capacities.name + " (seats)"
	}
	return text
}

func (c tableRoles) hospitalIDs() idSet {
	ids := c.hospitals.idsIn(c.hospitals.idColumn)
	if c.capacities != nil {
		maps.Copy(ids, c.capacities.idsIn(c.capacities.idColumn))
	}
	return ids
}

// assignRoles gives the tables their roles: those stated, and otherwise the ones that fit best.
func (r *reader) assignRoles(tables []*table) (best tableRoles, ok bool) {
	var profiles []roleEvidence
	for _, t := range tables {
		if len(t.columns) > 0 {
			r.findIDColumn(t)
			profiles = append(profiles, r.gatherEvidence(t))
		}
	}
	var rival tableRoles
	top := math.Inf(-1)
	second := math.Inf(-1)
	for c, score := range possibleRoles(profiles) {
		if score > top {
			best, top, rival, second = c, score, best, top
		} else if score > second {
			rival = c
			second = score
		}
	}
	const sayWhich = "say which with --doctors, --hospitals and --capacities"
	switch {
	case best.doctors == nil:
		names := make([]string, len(tables))
		for i, t := range tables {
			names[i] = fmt.Sprintf("%s (%d rows)", t.name, len(t.rows))
		}
		r.fail("files", "a match needs a table of doctors and one of hospitals, and these do not make them: "+cmp.Or(strings.Join(names, ", "), "none"))
	case top == second:
		r.fail("files", fmt.Sprintf("cannot tell whether the match is in %s or in %s; %s", best, rival, sayWhich))
	case len(best.doctors.rows) == 0:
		r.fail(best.doctors.name, "has no rows of doctors")
	case top-second < 1 && rival.doctors != best.doctors:
		r.warn(best.doctors.name, fmt.Sprintf("is taken as the doctors, though %s fits almost as well; %s", rival.doctors.name, sayWhich))
	}
	if r.problems.OrNil() != nil {
		return best, false
	}
	for _, t := range tables {
		switch {
		case slices.Contains(best.all(), t):
		case len(t.rows) > 0:
			r.warn(t.name, fmt.Sprintf("is not part of the match, and its %d rows are skipped; it starts with %s", len(t.rows), invalid.Quote(t.rows[0].firstText())))
		case t.sideInName() != 0: // the others may have taken its role
			r.fail(t.name, "has no rows of data; export it again, or remove it")
		case t.header.number > 0 || t.nameHint == t.name: // a workbook's blank sheets are no loss
			r.warn(t.name, "has no rows of data, and is skipped")
		}
	}
	return best, r.problems.OrNil() == nil
}
