package tables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// listRankedHospitals makes a hospital of everything that the doctors rank, for a market that has no table of them.
func (r *reader) listRankedHospitals() {
	uses := []use{useChoices, useTiers, usePair}
	if r.isStated {
		uses = append(uses, usePinned, useSecured)
	}
	for _, t := range r.tablesIn(roleDoctors) {
		for i, c := range t.columnsFor(useGrid) {
			option := t.columns[c].option
			if !t.hasHeader() {
				option = strconv.Itoa(i + 1)
			}
			if option != "" && !r.hospitals.knows(option) {
				r.hospitals.add(cleanID(option))
			}
		}
		for _, c := range t.columnsFor(uses...) {
			r.listHospitalsIn(t, c)
		}
	}
}

func (r *reader) listHospitalsIn(t *table, c int) {
	u := t.columns[c].use
	holdsLists := u == useTiers || u == useChoices && len(t.columnsFor(useChoices)) == 1
	zeroIsNone := u == usePinned || u == useSecured
	noneKnown := newIDList("", "")
	for cell := range t.cellsIn(c) {
		tiers := [][]string{{cell.text}}
		if holdsLists || strings.ContainsAny(cell.text, ";=>") {
			tiers, _ = splitList(cell.text, noneKnown)
		}
		for _, name := range slices.Concat(tiers...) {
			if r.hospitals.knows(name) || isPlaceholder(name) || isBlank(name) || zeroIsNone && foldID(name) == "0" {
				continue
			}
			if suggestion := r.hospitals.slipOf(name); suggestion != "" {
				r.warn(cell.place(), problem.NearSpelling.Says(`"{id}" is taken as {a hospital} of its own`, name).Meaning(suggestion))
			}
			r.hospitals.add(cleanID(name))
		}
	}
}
