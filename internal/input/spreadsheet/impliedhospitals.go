package spreadsheet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matchd/matchd/internal/input/invalid"
)

// listRankedHospitals makes a hospital of everything that the doctors rank, for a market that has no table of them.
func (r *reader) listRankedHospitals() {
	add := func(place, name string) {
		if r.hospitals.knows(name) || isPlaceholder(name) || isBlank(name) {
			return
		}
		if suggestion := r.hospitals.suggestSlip(name); suggestion != "" {
			r.warn(place, invalid.Quote(name)+" is taken as a hospital of its own"+suggestion)
		}
		r.hospitals.add(cleanID(name))
	}

	none := newIDList("")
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
		for _, c := range t.columnsFor(useChoices, useTiers, usePair, usePinned, useSecured) {
			holdsLists := t.columns[c].use == useChoices && len(t.columnsFor(useChoices)) == 1 || t.columns[c].use == useTiers
			for cell := range t.cellsIn(c) {
				if u := t.columns[c].use; (u == usePinned || u == useSecured) && foldID(cell.text) == "0" { // which stands for none
					continue
				}
				tiers := [][]string{{cell.text}}
				if holdsLists || strings.ContainsAny(cell.text, ";=>") {
					tiers, _ = splitList(cell.text, none)
				}
				for _, name := range slices.Concat(tiers...) {
					add(cell.place(), name)
				}
			}
		}
	}
}
