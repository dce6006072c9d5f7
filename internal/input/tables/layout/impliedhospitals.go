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
	listed := map[int]*impliedHospital{}
	uses := []Use{UseChoices, UseTiers, UsePair}
	if r.IsStated {
		uses = append(uses, UsePinned, UseSecured)
	}
	for _, t := range r.TablesIn(RoleDoctors) {
		headedBy := map[string]int{}
		for i, c := range t.ColumnsFor(UseGrid) {
			option := t.Columns[c].Option
			if earlier, isRepeat := headedBy[option]; isRepeat && t.Columns[earlier].Header != t.Columns[c].Header {
				r.Warn(t.HeaderPlace(c), problem.Duplicate.Says(`{first} and {second} are both taken as "{id}"; if they are two `+
					"{hospitals}, give a table of the {hospitals}", t.Label(earlier), t.Label(c), option))
			}
			headedBy[option] = c
			if !t.HasHeader() {
				option = strconv.Itoa(i + 1)
			}
			if option != "" && !r.Hospitals.Knows(option) {
				r.Hospitals.Add(r.Hospitals.idFor(option))
			}
		}
		for _, c := range t.ColumnsFor(uses...) {
			r.listHospitalsIn(t, c, listed)
		}
	}
	r.warnOfSlips(listed)
}

// impliedHospital is how a name that was made a hospital stood in the cells.
type impliedHospital struct {
	first Cell
	times int
	like  string // an earlier name that is nearly the same, if there is one
}

// warnOfSlips takes the rarer of two like names for the slip, whichever came first.
func (r *Reading) warnOfSlips(listed map[int]*impliedHospital) {
	for h, id := range r.Hospitals.IDs {
		slip := listed[h]
		if slip == nil || slip.like == "" {
			continue
		}
		meant := slip.like
		if other := listed[r.Hospitals.exact[meant]]; other != nil && other.times < slip.times {
			slip = other
			id, meant = meant, id
		}
		r.Warn(slip.first.Place(), problem.NearSpelling.Says(`"{id}" is taken as {a hospital} of its own`, id).Meaning(meant))
	}
}

func (r *Reading) listHospitalsIn(t *Table, c int, listed map[int]*impliedHospital) {
	u := t.Columns[c].Use
	holdsLists := u == UseTiers || u == UseChoices && len(t.ColumnsFor(UseChoices)) == 1
	zeroIsNone := u == UsePinned || u == UseSecured
	noneKnown := NewIDList("", "")
	for cell := range t.CellsIn(c) {
		tiers := [][]string{{cell.Text}}
		if holdsLists || strings.ContainsAny(cell.Text, ";=>") {
			tiers, _ = SplitList(cell.Text, noneKnown)
		}
		for _, name := range slices.Concat(tiers...) {
			if found := r.Hospitals.Matches(name); len(found) > 0 {
				if earlier := listed[found[0]]; earlier != nil {
					earlier.times++
				}
				continue
			}
			if spell.IsPlaceholder(name) || spell.IsBlank(name) || zeroIsNone && spell.Fold(name) == "0" {
				continue
			}
			id := r.Hospitals.idFor(name)
			added := &impliedHospital{first: cell, times: 1, like: r.Hospitals.slipOf(id)}
			listed[r.Hospitals.Add(id)] = added
		}
	}
}
