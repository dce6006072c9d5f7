package build

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// refuseErrorValues refuses the likes of #N/A in a column that is read, where it could pass for a name or for a blank.
func (b *builder) refuseErrorValues() {
	for _, t := range b.TablesAbout(layout.AboutAnything | layout.AboutCategories) {
		read := pick.Filter(t.AllColumns(), func(c int) bool { return t.Columns[c].Use != layout.Unused && t.Columns[c].Use != layout.UseIgnore })
		for i, row := range t.Rows {
			for _, c := range read {
				cell := spell.Trim(t.Cell(row, c))
				if !load.IsErrorValue(cell) || t.Owners[i] == layout.Nobody {
					continue
				}
				if _, hasMeaning := levelIn(t, cell); !hasMeaning {
					b.Fail(t.CellPlace(row, c), problem.Malformed.Says(`"{cell}" is the error of a formula; put that right, or clear the cell`, cell))
				}
			}
		}
	}
}

// checkForMisreading is a last look at the market, however its tables came to be read so.
func (b *builder) checkForMisreading() {
	doctors := b.TablesIn(layout.RoleDoctors)[0]
	if len(b.Doctors.IDs) == 0 {
		b.Fail(doctors.Place(), problem.NoRows.Says("has no rows of {doctors}"))
		return
	}
	if b.isForSeason() && !doctors.Has(layout.RankingUses...) {
		return
	}
	if b.readsGridAsChoices(doctors) {
		b.Fail(doctors.Place(), problem.NoRankings.Says("has numbers under {columns} that cannot be choices, and would make {hospitals} "+
			"named {ids}; they seem to be a grid, with a column for each {hospital}",
			doctors.DescribeAll(doctors.ColumnsFor(layout.UseChoices)), problem.List(b.Hospitals.IDs)).
			Advise(". If so, say which way they run (--matrix), or list them under `grid` "+layout.InLayout+
				". If not, give a table of the hospitals", layout.UseGrid.Remedy(""), problem.AddTable(layout.RoleHospitals)))
		return
	}
	const ifSo = "; if that is so, confirm it by keeping the layout " + layout.InLayout

	answered := len(b.Doctors.IDs) - len(b.whoDidNotAnswer())
	empty := len(pick.Filter(b.applications.lists, func(list preferences) bool { return len(list) == 0 })) - len(b.whoDidNotAnswer())
	if 2*empty > answered && !b.plan.HasNamedChoices {
		sign := problem.RanksNothing.Says("{count} of its {total} {doctors} rank nothing", fmt.Sprint(empty), fmt.Sprint(answered))
		if columns := doctors.ColumnsFor(layout.RankingUses...); len(columns) > 0 {
			sign.After("read from {columns}, ", doctors.DescribeAll(columns))
		}
		b.doubt(doctors, sign, ifSo+", or name the columns of choices (--choice-columns)", problem.Confirm(), layout.UseChoices.Remedy(""))
		return
	}

	// With both sides' tables in the doctors' role, everyone is also a hospital that someone has ranked.
	if b.IsStated && len(b.TablesIn(layout.RoleHospitals)) == 0 && len(b.TablesIn(layout.RoleDoctors)) > 1 {
		onBothSides := pick.Filter(b.Hospitals.IDs, b.Doctors.Knows)
		if 2*len(onBothSides) > len(b.Hospitals.IDs) {
			b.doubt(doctors, problem.BothSides.Says(`no table lists the {hospitals}, and "{id}" and others are on both sides`, onBothSides[0]), "")
		}
	}

	for h, list := range b.priorities.lists {
		accepted := func(entry preference) bool { return b.applies(entry.other, h) }
		if b.oracles[h].GetAcceptUnlisted() || b.isPrivate[h] || len(b.ofCategories[h]) > 0 || slices.ContainsFunc(list, accepted) ||
			slices.Contains(b.securedAt, h) {
			return
		}
	}
	blamed := append(b.TablesIn(layout.RoleHospitals), doctors)[0]
	b.doubt(blamed, problem.NobodyPlaced.Says("no {hospital} accepts anyone who ranks it, so nobody could be placed"), ifSo+
		"; if the hospitals are to accept anyone, pass over their rankings (--ignore "+problem.Quote(blamed.ShortName())+")", problem.Confirm(),
		problem.GiveRole(layout.RoleIgnored))
}

// readsGridAsChoices reports whether the hospitals are only numbers from columns that are headed like names, and those
// numbers include a 0 or come twice in many rows, as ranks and scores do.
func (b *builder) readsGridAsChoices(t *layout.Table) bool {
	columns := t.ColumnsFor(layout.UseChoices)
	if len(b.TablesIn(layout.RoleHospitals)) > 0 || !t.LookLikeGrid(columns) {
		return false
	}
	repeating := 0
	for i, d := range t.Owners {
		filled := pick.Filter(columns, func(c int) bool { return spell.IsNumber(t.Cell(t.Rows[i], c)) })
		if d != layout.Nobody && len(b.applications.lists[d]) < len(filled) {
			repeating++
		}
	}
	return b.Hospitals.Knows("0") || 2*repeating > len(b.Doctors.IDs)
}

// doubt records a sign that a table was misread. It is a problem if the reading was guessed, and the advice says how
// to settle it. A layout settles it, but there is still a warning, since that layout may be only half corrected.
func (b *builder) doubt(t *layout.Table, sign *problem.Problem, advice string, remedies ...*pb.Remedy) {
	sign.As(problem.IsDoubt).At(t.Place())
	if b.IsStated {
		b.WarnFirst(sign.Advise("; check that this is meant", problem.Confirm()))
	} else {
		b.Problems.Append(sign.Advise(advice, remedies...))
	}
}
