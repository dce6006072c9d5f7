package tables

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// tableRoles says which table plays each role.
type tableRoles struct {
	doctors    *table
	hospitals  *table // nil if the hospitals are whatever the doctors rank
	capacities *table // nil if the seats have no table of their own
}

// all returns the tables of the match.
func (roles tableRoles) all() []*table {
	return append([]*table{roles.doctors}, roles.hospitalTables()...)
}

// hospitalTables returns the tables whose rows are hospitals.
func (roles tableRoles) hospitalTables() []*table {
	return filter([]*table{roles.hospitals, roles.capacities}, func(t *table) bool { return t != nil })
}

// seatsTable returns the table that ought to give the seats.
func (roles tableRoles) seatsTable() *table {
	return cmp.Or(roles.capacities, roles.hospitals, roles.doctors)
}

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

// maxCandidates bounds the tables among which the two or three of the match are looked for.
const maxCandidates = 24

// chooseRoles picks the tables of the match among some candidates: those stated, and otherwise the ones that score best.
// It reports whether the reading can go on.
func (r *reader) chooseRoles(tables, all []*table) (tableRoles, bool) {
	if len(tables) > maxCandidates {
		r.fail(inTheFiles, problem.RolesUnclear.Says("hold more than {limit} tables that could be the {doctors} or the {hospitals}; give "+
			"only those of the match",
			fmt.Sprint(maxCandidates)).Advise(", or give each its `role` "+inLayout, problem.GiveRole(roleUnknown)))
		return tableRoles{}, false
	}
	var evidence []*roleEvidence
	for _, t := range tables {
		r.findIDColumn(t)
		t.preferIDColumnOf(t.sideInName())
		evidence = append(evidence, r.gatherEvidence(t))
	}

	candidates := possibleRoles(evidence)
	// With the same seats for all, one table of doctors is a whole market.
	if len(tables) > 1 {
		tables = filter(tables, (*table).hasNumberedChoices)
	}
	if len(candidates) == 0 && len(tables) == 1 && len(tables[0].rows) > 0 && r.defaultCapacity() != nil {
		return tableRoles{doctors: tables[0]}, true
	}
	if len(candidates) == 0 {
		r.fail(inTheFiles, problem.NoSeats.Says("a match needs a table of {doctors} and one of {hospitals}, or else the same seats for "+
			"all that the {doctors} rank").
			Advise(" (--default-capacity), and these do not make them: "+listTables(all), problem.AddTable(roleHospitals),
				problem.Set("defaultCapacity", "")))
		return tableRoles{}, false
	}

	best, runnerUp := bestTwo(candidates)
	r.checkBestRoles(best, runnerUp)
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
	sayWhich := "pass over a table that is no part of it (--ignore), or give each its `role` " + inLayout
	if best.roles.doctors.sheet == "" {
		sayWhich = "say which with --doctors, --hospitals and --capacities; or " + sayWhich
	}

	doctors := best.roles.doctors
	rival := runnerUp.roles.doctors
	switch {
	case best.score == runnerUp.score:
		r.fail(inTheFiles, problem.RolesUnclear.Says("cannot tell whether the match is in {first} or in {second}", best.roles.String(),
			runnerUp.roles.String()).
			Advise("; "+sayWhich, problem.GiveRole(roleUnknown)))
	case len(doctors.rows) == 0:
		r.fail(doctors.place(), problem.NoRows.Says("has no rows of {doctors}"))
	case best.score-runnerUp.score < clearLead && rival != doctors:
		r.guess(doctors.place(), problem.RolesUnclear.Says("is taken as the {doctors}, though {table} fits almost as well", rival.name).
			Advise("; "+sayWhich, problem.GiveRole(roleUnknown)))
	}
}
