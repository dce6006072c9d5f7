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

// tableRoles says which table plays each role.
type tableRoles struct {
	doctors    *table
	hospitals  *table
	capacities *table // nil if the seats have no table of their own
}

// all returns the two or three tables of the match.
func (roles tableRoles) all() []*table {
	return append([]*table{roles.doctors}, roles.hospitalTables()...)
}

// hospitalTables returns the one or two tables whose rows are hospitals.
func (roles tableRoles) hospitalTables() []*table {
	if roles.capacities == nil {
		return []*table{roles.hospitals}
	}
	return []*table{roles.hospitals, roles.capacities}
}

// seatsTable returns the table that ought to give the seats.
func (roles tableRoles) seatsTable() *table { return cmp.Or(roles.capacities, roles.hospitals) }

func (roles tableRoles) hospitalIDs() idSet {
	ids := idSet{}
	for _, t := range roles.hospitalTables() {
		maps.Copy(ids, t.ownIDs())
	}
	return ids
}

func (roles tableRoles) String() string {
	text := roles.doctors.name + " (doctors) and " + roles.hospitals.name + " (hospitals)"
	if roles.capacities != nil {
		text += " with " + roles.capacities.name + " (seats)"
	}
	return text
}

// assignRoles gives the tables their roles: those stated, and otherwise the ones that score best. It reports
// whether the reading can go on.
func (r *reader) assignRoles(tables []*table) (tableRoles, bool) {
	var evidence []*roleEvidence
	for _, t := range tables {
		if len(t.columns) == 0 {
			continue
		}
		r.findIDColumn(t)
		t.preferIDColumnOf(t.sideInName())
		evidence = append(evidence, r.gatherEvidence(t))
	}

	candidates := possibleRoles(evidence)
	if len(candidates) == 0 {
		r.fail("files", "a match needs a table of doctors and one of hospitals, and these do not make them: "+listTables(tables))
		return tableRoles{}, false
	}

	best, runnerUp := bestTwo(candidates)
	r.checkBestRoles(best, runnerUp)
	if r.failed() {
		return tableRoles{}, false
	}

	for _, t := range tables {
		if !slices.Contains(best.roles.all(), t) {
			r.reportSkippedTable(t)
		}
	}
	return best.roles, !r.failed()
}

func listTables(tables []*table) string {
	if len(tables) == 0 {
		return "none"
	}

	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = fmt.Sprintf("%s (%d rows)", t.name, len(t.rows))
	}
	return strings.Join(names, ", ")
}

// bestTwo returns the two highest-scoring candidates, the earlier first among equals. If there is only one,
// the runner-up scores minus infinity.
func bestTwo(candidates []scoredRoles) (best, runnerUp scoredRoles) {
	best.score = math.Inf(-1)
	runnerUp.score = math.Inf(-1)
	for _, candidate := range candidates {
		switch {
		case candidate.score > best.score:
			runnerUp = best
			best = candidate
		case candidate.score > runnerUp.score:
			runnerUp = candidate
		}
	}
	return best, runnerUp
}

// checkBestRoles refuses a tie or an empty table of doctors, and warns of a close call.
func (r *reader) checkBestRoles(best, runnerUp scoredRoles) {
	const sayWhich = "say which with --doctors, --hospitals and --capacities"

	doctors := best.roles.doctors
	rival := runnerUp.roles.doctors
	switch {
	case best.score == runnerUp.score:
		r.fail("files", fmt.Sprintf("cannot tell whether the match is in %s or in %s; %s", best.roles, runnerUp.roles, sayWhich))
	case len(doctors.rows) == 0:
		r.fail(doctors.name, "has no rows of doctors")
	case best.score-runnerUp.score < clearLead && rival != doctors:
		r.warn(doctors.name, fmt.Sprintf("is taken as the doctors, though %s fits almost as well; %s", rival.name, sayWhich))
	}
}

// reportSkippedTable tells of a table that has no role. A blank sheet among a workbook's others is no loss, and passes in silence.
func (r *reader) reportSkippedTable(t *table) {
	isSheet := t.nameHint != t.name
	switch {
	case len(t.rows) > 0:
		start := invalid.Quote(t.rows[0].firstText())
		r.warn(t.name, fmt.Sprintf("is not part of the match, and its %d rows are skipped; it starts with %s", len(t.rows), start))
	case t.sideInName() != noSide:
		// Another table may have taken the role that this one was meant for.
		r.fail(t.name, "has no rows of data; export it again, or remove it")
	case t.hasHeader() || !isSheet:
		r.warn(t.name, "has no rows of data, and is skipped")
	}
}
