package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// listRankedHospitals makes a hospital of everything that the doctors rank, for a market that has no table of them.
func (r *Reading) listRankedHospitals() {
	uses := []Use{UseChoices, UseTiers, UsePair}
	if r.IsStated {
		uses = append(uses, UsePinned, UseSecured)
	}
	for _, t := range r.TablesIn(RoleDoctors) {
		for i, c := range t.ColumnsFor(UseGrid) {
			option := t.Columns[c].Option
			if !t.HasHeader() {
				option = strconv.Itoa(i + 1)
			}
			if option != "" && !r.Hospitals.Knows(option) {
				r.Hospitals.Add(spell.Clean(option))
			}
		}
		for _, c := range t.ColumnsFor(uses...) {
			r.listHospitalsIn(t, c)
		}
	}
}

func (r *Reading) listHospitalsIn(t *Table, c int) {
	u := t.Columns[c].Use
	holdsLists := u == UseTiers || u == UseChoices && len(t.ColumnsFor(UseChoices)) == 1
	zeroIsNone := u == UsePinned || u == UseSecured
	noneKnown := newIDList("", "")
	for cell := range t.CellsIn(c) {
		tiers := [][]string{{cell.Text}}
		if holdsLists || strings.ContainsAny(cell.Text, ";=>") {
			tiers, _ = SplitList(cell.Text, noneKnown)
		}
		for _, name := range slices.Concat(tiers...) {
			if r.Hospitals.Knows(name) || spell.IsPlaceholder(name) || spell.IsBlank(name) || zeroIsNone && spell.Fold(name) == "0" {
				continue
			}
			if suggestion := r.Hospitals.slipOf(name); suggestion != "" {
				r.Warn(cell.Place(), problem.NearSpelling.Says(`"{id}" is taken as {a hospital} of its own`, name).Meaning(suggestion))
			}
			r.Hospitals.Add(spell.Clean(name))
		}
	}
}
