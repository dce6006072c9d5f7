package infer

import (
	"cmp"
	"fmt"
	"maps"
	"math"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// tableRoles says which table plays each role.
type tableRoles struct {
	doctors    *layout.Table
	hospitals  *layout.Table // nil if the hospitals are whatever the doctors rank
	capacities *layout.Table // nil if the seats have no table of their own
}

// all returns the tables of the match.
func (roles tableRoles) all() []*layout.Table {
	return append([]*layout.Table{roles.doctors}, roles.hospitalTables()...)
}

// hospitalTables returns the tables whose rows are hospitals.
func (roles tableRoles) hospitalTables() []*layout.Table {
	return pick.Filter([]*layout.Table{roles.hospitals, roles.capacities}, func(t *layout.Table) bool { return t != nil })
}

// seatsTable returns the table that ought to give the seats.
func (roles tableRoles) seatsTable() *layout.Table {
	return cmp.Or(roles.capacities, roles.hospitals, roles.doctors)
}

func (roles tableRoles) hospitalIDs() spell.IDSet {
	ids := spell.IDSet{}
	for _, t := range roles.hospitalTables() {
		maps.Copy(ids, ownIDs(t))
	}
	return ids
}

func (roles tableRoles) String() string {
	text := roles.doctors.Name + " (doctors) and " + roles.hospitals.Name + " (hospitals)"
	if roles.capacities != nil {
		text += " with " + roles.capacities.Name + " (seats)"
	}
	return text
}

// maxCandidates bounds the tables among which the two or three of the match are looked for.
const maxCandidates = 24

// chooseRoles picks the tables of the match among some candidates: those stated, and otherwise the ones that score best.
// It reports whether the reading can go on.
func (g *guesser) chooseRoles(tables, all []*layout.Table) (tableRoles, bool) {
	if len(tables) > maxCandidates {
		g.Fail(findings.InTheFiles,
			problem.RolesUnclear.Says("hold more than {limit} tables that could be the {doctors} or the {hospitals}; give "+
				"only those of the match",
				fmt.Sprint(maxCandidates)).Advise(", or give each its `role` "+layout.InLayout, problem.GiveRole(layout.RoleUnknown)))
		return tableRoles{}, false
	}
	var evidence []*roleEvidence
	for _, t := range tables {
		if !t.Has(layout.UseCategory, layout.UseGrade) {
			g.findIDColumn(t)
			preferIDColumnOf(t, sideInName(t))
		}
		evidence = append(evidence, g.gatherEvidence(t))
	}

	candidates := possibleRoles(evidence)
	if len(tables) == 1 && g.hasDoctorsAcross(tables[0]) {
		return g.splitBySide(tables[0]), true
	}
	// With the same seats for all, one table of doctors is a whole market.
	if len(tables) > 1 {
		tables = pick.Filter(tables, func(t *layout.Table) bool { return hasNumberedChoices(t) || g.exports[t] != nil })
	}
	if len(candidates) == 0 && len(tables) == 1 && len(tables[0].Rows) > 0 && g.defaultCapacity() != nil {
		return tableRoles{doctors: tables[0]}, true
	}
	if len(candidates) == 0 {
		g.Fail(findings.InTheFiles, problem.NoSeats.Says("a match needs a table of {doctors} and one of {hospitals}, or else the same seats for "+
			"all that the {doctors} rank").
			Advise(" (--default-capacity), and these do not make them: "+listTables(all), problem.AddTable(layout.RoleHospitals),
				problem.Set("defaultCapacity", "")))
		return tableRoles{}, false
	}

	best, runnerUp := bestTwo(candidates)
	g.checkBestRoles(best, runnerUp)
	return best.roles, !g.Failed()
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
func (g *guesser) checkBestRoles(best, runnerUp scoredRoles) {
	sayWhich := "pass over a table that is no part of it (--ignore), or give each its `role` " + layout.InLayout
	if best.roles.doctors.Sheet == "" {
		sayWhich = "say which with --doctors, --hospitals and --capacities; or " + sayWhich
	}

	doctors := best.roles.doctors
	rival := runnerUp.roles.doctors
	switch {
	case best.score == runnerUp.score:
		g.Fail(findings.InTheFiles, problem.RolesUnclear.Says("cannot tell whether the match is in {first} or in {second}", best.roles.String(),
			runnerUp.roles.String()).
			Advise("; "+sayWhich, problem.GiveRole(layout.RoleUnknown)))
	case len(doctors.Rows) == 0:
		g.Fail(doctors.Place(), problem.NoRows.Says("has no rows of {doctors}"))
	case best.score-runnerUp.score < clearLead && rival != doctors:
		g.Guess(doctors.Place(), problem.RolesUnclear.Says("is taken as the {doctors}, though {table} fits almost as well", rival.Name).
			Advise("; "+sayWhich, problem.GiveRole(layout.RoleUnknown)))
	}
}

// listTables names some tables for a message, and counts the rows below their headers.
func listTables(tables []*layout.Table) string {
	var bodies []*load.Source
	for _, t := range tables {
		bodies = append(bodies, &load.Source{Name: t.Name, AllRows: t.Rows})
	}
	return layout.ListSources(bodies)
}
