package build

import (
	"maps"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// family is a couple, or more who apply together.
type family struct {
	members []int
	cell    layout.Cell // where it was first named
	// isTogether says that all must go to the same hospital.
	isTogether bool
}

// readFamilies finds the couples and families. A column names each member's partner, or has a label that the members share.
func (b *builder) readFamilies() {
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.ColumnsFor(layout.UsePartner, layout.UseTogether) {
			holdsLabels := t.HoldsFamilyLabels(c)
			firstWith := map[string]int{}
			for cell := range t.CellsIn(c) {
				first, isSeen := firstWith[spell.Fold(cell.Text)]
				switch {
				case !holdsLabels || spell.IsPlaceholder(cell.Text):
					b.join(cell, b.Resolve(t, cell.Row, c, cell.Text, b.Doctors), false)
				case !isSeen:
					firstWith[spell.Fold(cell.Text)] = cell.Owner
				case first != cell.Owner:
					b.join(cell, first, true)
				}
			}
		}
	}
}

// join puts a cell's doctor in a family with another. Only a label can make it larger than a couple.
func (b *builder) join(cell layout.Cell, partner int, byLabel bool) {
	d := cell.Owner
	if partner == layout.Nobody {
		return
	}
	switch f := b.familyOf[partner]; {
	case partner == d:
		b.Fail(cell.Place(), problem.Contradiction.Says(`makes "{id}" their own partner`, b.Doctors.IDs[d]))
	case f != nil && f == b.familyOf[d]:
	case b.familyOf[d] != nil || f != nil && (!byLabel || f.cell.Table != cell.Table || f.cell.Column != cell.Column):
		b.Fail(cell.Place(), problem.Contradiction.Says(`makes a couple of "{id}" and "{partner}", one of whom is in another`, b.Doctors.IDs[d],
			b.Doctors.IDs[partner]))
	case f == nil:
		f = &family{members: []int{d, partner}, cell: cell, isTogether: cell.Table.Columns[cell.Column].Use == layout.UseTogether}
		b.familyOf[d] = f
		b.familyOf[partner] = f
	case len(f.members) == market.MostInFamily:
		b.Fail(cell.Place(), problem.NotApplicable.Says(`makes a family of more than {count}`, strconv.Itoa(market.MostInFamily)))
	default:
		f.members = append(f.members, d)
		b.familyOf[d] = f
	}
}

// writeApplications gives each single their ranking, and each family its own.
func (b *builder) writeApplications() {
	for d, list := range b.applications.lists {
		switch f := b.familyOf[d]; {
		case f == nil:
			b.instance.Doctors[d].Ranking, b.instance.Doctors[d].Ranks = list.ranking(b.Hospitals)
			b.instance.Doctors[d].Contracts = list.contracts()
		case list.contracts() != nil:
			b.Fail(f.cell.Place(), problem.NotCombinable.Says(`"{id}" is in a couple, and so cannot rank a place with terms`, b.Doctors.IDs[d]))
		case d == slices.Min(f.members):
			b.instance.Couples = append(b.instance.Couples, b.coupleOf(f))
		}
	}
}

// coupleOf lines up the members' choices place by place. One who has none in a place is unplaced there.
func (b *builder) coupleOf(f *family) *pb.Couple {
	slices.Sort(f.members)
	couple := &pb.Couple{}
	pairs := map[float64][]string{}
	for member, d := range f.members {
		couple.Doctors = append(couple.Doctors, b.Doctors.IDs[d])
		for _, entry := range b.choicesByPlace(b.choosesFor(f, d)) {
			if pairs[entry.key] == nil {
				pairs[entry.key] = make([]string, len(f.members))
			}
			if pairs[entry.key][member] != "" {
				b.Fail(f.cell.Place(), problem.NotApplicable.Says(`"{id}" is in a couple, whose choices pair up place by place, so they `+
					`cannot tie two {hospitals}`, b.Doctors.IDs[d]))
				return couple
			}
			pairs[entry.key][member] = b.Hospitals.IDs[entry.other]
		}
	}

	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		pair := &pb.HospitalPair{Hospitals: pairs[key]}
		if slices.ContainsFunc(couple.GetRanking(), func(earlier *pb.HospitalPair) bool {
			return slices.Equal(earlier.GetHospitals(),
				pairs[key])
		}) {
			b.Warn(f.cell.Place(), problem.Duplicate.Says("the couple ranks {ids} a second time; the first counts", problem.List(pairs[key])))
			continue
		}
		couple.Ranking = append(couple.Ranking, pair)
	}
	if f.isTogether {
		b.Together = append(b.Together, couple)
	}
	if f.isTogether && !StaysTogether(couple) {
		b.Fail(f.cell.Place(), problem.Contradiction.Says("keeps {ids} together, but their choices differ; give them the same, or give "+
			"only one of them any", problem.List(couple.GetDoctors())))
	}
	return couple
}

// choosesFor returns whose list a member goes by. Of those who stay together, one may choose for all.
func (b *builder) choosesFor(f *family, d int) int {
	hasList := func(member int) bool { return len(b.applications.lists[member]) > 0 }
	if first := slices.IndexFunc(f.members, hasList); f.isTogether && !hasList(d) && first >= 0 {
		return f.members[first]
	}
	return d
}

// StaysTogether reports whether every choice of a family has all its members at one hospital.
func StaysTogether(couple *pb.Couple) bool {
	return !slices.ContainsFunc(couple.GetRanking(), func(pair *pb.HospitalPair) bool {
		return slices.Min(pair.GetHospitals()) != slices.Max(pair.GetHospitals())
	})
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
