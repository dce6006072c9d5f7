package build

import (
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// readSalaries reads cells such as "junior: 40; senior: 55".
func (b *builder) readSalaries() {
	b.salaries = make([]map[string]float64, len(b.Hospitals.IDs))
	for cell := range b.Cells(layout.AboutHospitals, layout.UseSalaries) {
		b.salaries[cell.Owner] = map[string]float64{}
		for item := range strings.FieldsFuncSeq(spell.Trim(cell.Text), func(char rune) bool { return char != ',' && isTagMark(char) }) {
			match := append(tagThenSeats().FindStringSubmatch(item), "", "", "")
			salary, isNumber := spell.AsNumber(match[2])
			if !isNumber || strings.Contains(item, ",") {
				b.Fail(cell.Place(), problem.Malformed.Says(`"{text}" must be terms and a number with no comma, as in "junior: 40; senior: 55"`, item))
			}
			b.salaries[cell.Owner][match[1]] = salary
		}
	}
}

// valueAgainstSalaries values each doctor at their score, which must be in the same money as the salaries.
func (b *builder) valueAgainstSalaries(h int, valuation *pb.Valuation) {
	if len(b.oracles[h].GetReserves()) > 0 || !b.byScore[h] {
		b.refuseMissing(layout.AboutHospitals, layout.UseSalaries, h, problem.NotCombinable.Says(
			`gives "{id}" salaries, so it needs scores that say what each {doctor} is worth, and no reserves`, b.Hospitals.IDs[h]))
	}
	for _, entry := range b.priorities.lists[h] {
		valuation.Values[b.Doctors.IDs[entry.other]] = -entry.key
	}
}

// contractsOf returns the terms that a hospital offers.
func (b *builder) contractsOf(h int) []string {
	contracts := slices.Sorted(maps.Keys(b.salaries[h]))
	for _, category := range b.oracles[h].GetCategories() {
		contracts = append(contracts, category.GetContracts()...)
	}
	return contracts
}

// nameContracts lets a choice name a hospital with its terms.
func (b *builder) nameContracts() {
	b.contractIn = map[string]string{}
	for h, id := range b.Hospitals.IDs {
		for _, contract := range b.contractsOf(h) {
			if name := id + " (" + contract + ")"; !b.Hospitals.Knows(name) || b.Hospitals.IDs[b.Hospitals.Matches(name)[0]] == id {
				b.Hospitals.AddOtherName(name, id)
				b.contractIn[spell.Fold(name)] = contract
			}
		}
	}
}

// contractNamed returns the terms in a name of one of the other side.
func (b *builder) contractNamed(t *layout.Table, name string) string {
	if len(b.contractIn) == 0 || t.Subject() != layout.AboutDoctors {
		return ""
	}
	return b.contractIn[spell.Fold(name)]
}

// contractOfPair reads the terms in a row for a pair, spelt as its hospital spells them.
func (b *builder) contractOfPair(t *layout.Table, i, h int) string {
	c := t.ColumnFor(layout.UseContract)
	if c == layout.NoColumn || spell.IsBlank(t.Cell(t.Rows[i], c)) || b.salaries == nil { // TryCouples reads no terms.
		return b.contractNamed(t, t.Cell(t.Rows[i], t.PairColumn))
	}
	written := spell.Clean(t.Cell(t.Rows[i], c))
	contract := b.contractNamed(t, b.Hospitals.IDs[h]+" ("+written+")")
	if contract == "" {
		b.Fail(t.CellPlace(t.Rows[i], c), problem.UnknownValue.Says(`"{id}" does not offer the terms "{contract}"`, b.Hospitals.IDs[h], written).
			Suggesting(written, slices.Values(b.contractsOf(h))))
	}
	return contract
}

// contracts returns the terms of each entry of a list, or nil if none has any.
func (list preferences) contracts() (contracts []string) {
	for i, entry := range list {
		if entry.contract != "" && contracts == nil {
			contracts = make([]string, len(list))
		}
		if entry.contract != "" {
			contracts[i] = entry.contract
		}
	}
	return contracts
}
