package build

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// readPartners finds the couples. A column names each member's partner, or has a label that just the two share.
func (b *builder) readPartners() {
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		c := t.ColumnFor(layout.UsePartner)
		if c == layout.NoColumn {
			continue
		}
		holdsLabels := t.HoldsLabelsOfPairs(c)
		firstWith := map[string]int{}
		for cell := range t.CellsIn(c) {
			first, isSeen := firstWith[spell.Fold(cell.Text)]
			switch {
			case !holdsLabels || spell.IsPlaceholder(cell.Text):
				b.addCouple(cell, b.Resolve(t, cell.Row, c, cell.Text, b.Doctors))
			case isSeen && first != cell.Owner:
				b.addCouple(cell, first)
			default:
				firstWith[spell.Fold(cell.Text)] = cell.Owner
			}
		}
	}
}

func (b *builder) addCouple(cell layout.Cell, partner int) {
	d := cell.Owner
	switch {
	case partner == layout.Nobody || b.partnerOf[d] == partner:
	case partner == d:
		b.Fail(cell.Place(), problem.Contradiction.Says(`makes "{id}" their own partner`, b.Doctors.IDs[d]))
	case b.partnerOf[d] != layout.Nobody || b.partnerOf[partner] != layout.Nobody:
		b.Fail(cell.Place(), problem.Contradiction.Says(`makes a couple of "{id}" and "{partner}", one of whom is in another`, b.Doctors.IDs[d],
			b.Doctors.IDs[partner]))
	default:
		b.partnerOf[d] = partner
		b.partnerOf[partner] = d
		b.partnerCells[min(d, partner)] = cell
	}
}

// writeApplications gives each single their ranking, and each couple its pairs.
func (b *builder) writeApplications() {
	for d, list := range b.applications.lists {
		switch partner := b.partnerOf[d]; {
		case partner == layout.Nobody:
			b.instance.Doctors[d].Ranking, b.instance.Doctors[d].Ranks = list.ranking(b.Hospitals)
			b.instance.Doctors[d].Contracts = list.contracts()
		case list.contracts() != nil:
			b.Fail(b.partnerCells[min(d, partner)].Place(),
				problem.NotCombinable.Says(`"{id}" is in a couple, and so cannot rank a place with terms`, b.Doctors.IDs[d]))
		case d < partner:
			b.instance.Couples = append(b.instance.Couples, b.coupleOf(d, partner))
		}
	}
}

// coupleOf pairs two doctors' choices place by place. One who has none in a place is unplaced in that pair.
func (b *builder) coupleOf(first, second int) *pb.Couple {
	cell := b.partnerCells[first]
	couple := &pb.Couple{Doctors: []string{b.Doctors.IDs[first], b.Doctors.IDs[second]}}
	pairs := map[float64][2]string{}
	for member, d := range []int{first, second} {
		for _, entry := range b.choicesByPlace(d) {
			pair := pairs[entry.key]
			if pair[member] != "" {
				b.Fail(cell.Place(), problem.NotApplicable.Says(`"{id}" is in a couple, whose choices pair up place by place, so they `+
					`cannot tie two {hospitals}`, b.Doctors.IDs[d]))
				return couple
			}
			pair[member] = b.Hospitals.IDs[entry.other]
			pairs[entry.key] = pair
		}
	}

	seen := map[[2]string]bool{}
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		pair := pairs[key]
		if seen[pair] {
			b.Warn(cell.Place(), problem.Duplicate.Says("the couple ranks {ids} a second time; the first counts", problem.List(pair[:])))
			continue
		}
		seen[pair] = true
		couple.Ranking = append(couple.Ranking, &pb.HospitalPair{Hospitals: pair[:]})
	}
	return couple
}

// choicesByPlace returns a doctor's ranking with places for keys, so that it lines up with their partner's. Ranks are
// places already, and may leave one blank on purpose. Scores and the order of rows are counted off from 1.
func (b *builder) choicesByPlace(d int) preferences {
	list := b.applications.lists[d]
	if len(list) == 0 {
		return nil
	}
	t := b.applications.source[d]
	byScores := t.Has(layout.UseGrid, layout.UsePairOrder) && t.Order == layout.HigherIsBetter
	byRows := t.HasPairs() && !t.Has(layout.UsePairOrder)
	if !byScores && !byRows {
		return list
	}

	byPlace := slices.Clone(list)
	place := 0.0
	for i, entry := range list {
		if i == 0 || entry.key != list[i-1].key {
			place++
		}
		byPlace[i].key = place
	}
	return byPlace
}
