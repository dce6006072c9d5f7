package tables

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// readPartners finds the couples. A column names each member's partner, or has a label that just the two share.
func (b *builder) readPartners() {
	for _, t := range b.tablesAbout(aboutDoctors) {
		c := t.columnFor(usePartner)
		if c == noColumn {
			continue
		}
		holdsLabels := t.holdsLabelsOfPairs(c)
		firstWith := map[string]int{}
		for cell := range t.cellsIn(c) {
			first, isSeen := firstWith[foldID(cell.text)]
			switch {
			case !holdsLabels || isPlaceholder(cell.text):
				b.addCouple(cell, b.resolve(t, cell.row, c, cell.text, b.doctors))
			case isSeen && first != cell.owner:
				b.addCouple(cell, first)
			default:
				firstWith[foldID(cell.text)] = cell.owner
			}
		}
	}
}

func (b *builder) addCouple(cell cellAt, partner int) {
	d := cell.owner
	switch {
	case partner == nobody || b.partnerOf[d] == partner:
	case partner == d:
		b.fail(cell.place(), problem.Contradiction.Says(`makes "{id}" their own partner`, b.doctors.ids[d]))
	case b.partnerOf[d] != nobody || b.partnerOf[partner] != nobody:
		b.fail(cell.place(), problem.Contradiction.Says(`makes a couple of "{id}" and "{partner}", one of whom is in another`, b.doctors.ids[d],
			b.doctors.ids[partner]))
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
		case partner == nobody:
			b.instance.Doctors[d].Ranking, b.instance.Doctors[d].Ranks = list.ranking(b.hospitals)
		case d < partner:
			b.instance.Couples = append(b.instance.Couples, b.coupleOf(d, partner))
		}
	}
}

// coupleOf pairs two doctors' choices place by place. One who has none in a place is unplaced in that pair.
func (b *builder) coupleOf(first, second int) *pb.Couple {
	cell := b.partnerCells[first]
	couple := &pb.Couple{Doctors: []string{b.doctors.ids[first], b.doctors.ids[second]}}
	pairs := map[float64][2]string{}
	for member, d := range []int{first, second} {
		for _, entry := range b.choicesByPlace(d) {
			pair := pairs[entry.key]
			if pair[member] != "" {
				b.fail(cell.place(), problem.NotApplicable.Says(`"{id}" is in a couple, whose choices pair up place by place, so they `+
					`cannot tie two {hospitals}`, b.doctors.ids[d]))
				return couple
			}
			pair[member] = b.hospitals.ids[entry.other]
			pairs[entry.key] = pair
		}
	}

	seen := map[[2]string]bool{}
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		pair := pairs[key]
		if seen[pair] {
			b.warn(cell.place(), problem.Duplicate.Says("the couple ranks {ids} a second time; the first counts", problem.List(pair[:])))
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
	byScores := t.has(useGrid, usePairOrder) && t.order == higherIsBetter
	byRows := t.hasPairs() && !t.has(usePairOrder)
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
