package build

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// exclusions says which pairings are ruled out.
type exclusions struct {
	vetoed map[pairing]bool
	// For each of the two sides: the owners who have a list of those who are eligible, and the pairings in those lists.
	restricted map[layout.Subject]map[int]bool
	allowed    map[layout.Subject]map[pairing]bool
}

func (b *builder) readExclusions() exclusions {
	all := exclusions{
		vetoed:     map[pairing]bool{},
		restricted: map[layout.Subject]map[int]bool{layout.AboutDoctors: {}, layout.AboutHospitals: {}},
		allowed:    map[layout.Subject]map[pairing]bool{layout.AboutDoctors: {}, layout.AboutHospitals: {}},
	}
	for p := range b.pairings(layout.UseVeto) {
		all.vetoed[p] = true
	}
	for p, cell := range b.pairings(layout.UseEligible) {
		all.restricted[cell.Table.Subject()][cell.Owner] = true
		all.allowed[cell.Table.Subject()][p] = true
	}

	for _, t := range b.TablesAbout(layout.AboutEitherSide) {
		_, others := b.OwnAndOthers(t)
		columns := t.ColumnsFor(layout.UseEligibilityGrid, layout.UseVetoGrid)
		for position, other := range b.optionsOf(t, columns, others) {
			c := columns[position]
			for i, owner := range t.Owners {
				cell := layout.Cell{Table: t, Row: t.Rows[i], Column: c, Owner: owner, Text: t.Cell(t.Rows[i], c)}
				if owner == layout.Nobody || other == layout.Nobody {
					continue
				}
				saysYes := !spell.IsBlank(cell.Text) && b.readYes(cell)
				yesRulesOut := t.Columns[c].Use == layout.UseVetoGrid
				if saysYes == yesRulesOut {
					all.vetoed[pairingIn(t, owner, other)] = true
				}
			}
		}
	}
	return all
}

func (all exclusions) ruleOut(p pairing) bool {
	isOffDoctorsList := all.restricted[layout.AboutDoctors][p.doctor] && !all.allowed[layout.AboutDoctors][p]
	isOffHospitalsList := all.restricted[layout.AboutHospitals][p.hospital] && !all.allowed[layout.AboutHospitals][p]
	return all.vetoed[p] || isOffDoctorsList || isOffHospitalsList
}

// applyExclusions makes each doctor unacceptable where they are ruled out. That leaves their own ranks as they gave them,
// and keeps them out when free seats are filled.
func (b *builder) applyExclusions() error {
	hasExclusions := b.AnyHas(layout.AboutEitherSide, layout.UseVeto, layout.UseEligible, layout.UseEligibilityGrid, layout.UseVetoGrid,
		layout.UseMinimumScore)
	if !hasExclusions && !b.AnyHas(layout.AboutHospitals, layout.UseBudget) {
		return nil
	}
	all := b.readExclusions()
	least := b.readAmounts(layout.AboutHospitals, layout.UseMinimumScore, b.Hospitals)
	if b.AnyHas(layout.AboutHospitals, layout.UseMinimumScore) && !b.hasScores() {
		b.Fail(findings.InTheFiles, problem.BadLayout.Says("{a hospital} has a least score, and the {doctors} have no `score`"))
		return nil
	}
	for h := range least {
		b.thresholds[h].worstAccepted = least[h]
	}
	isExcluded := func(d, h int) bool { return b.fallsShort(d, h) || all.ruleOut(pairing{d, h}) }
	b.checkExclusionsCanHold(all.ruleOut, isExcluded)

	entries := b.countCells()
	for h, list := range b.priorities.lists {
		if b.oracles[h].GetAcceptUnlisted() {
			entries += int64(len(b.Doctors.IDs))
			if err := b.limits.Entries.Check(entries); err != nil {
				return err
			}
			list = withEveryoneElse(list, len(b.Doctors.IDs))
		}
		isAllowed := func(entry preference) bool { return !isExcluded(entry.other, h) }
		for i, own := range b.ofCategories[h] {
			b.ofCategories[h][i].list = pick.Filter(own.list, isAllowed)
		}
		kept := pick.Filter(list, isAllowed)
		if len(kept) == len(list) && b.budgets[h] == nil {
			continue
		}
		b.noteWhoFallsShort(h, list)
		b.priorities.lists[h] = kept
		b.oracles[h].AcceptUnlisted = false
		if len(kept) == 0 && len(b.capOf[h].GetRanking()) > 0 { // An empty ranking would stand for the cap's.
			b.oracles[h].Capacity = new(int32(0))
			b.oracles[h].Minimum = 0
		}
	}
	return nil
}

// fallsShort reports whether a doctor lacks the least score that a hospital accepts.
func (b *builder) fallsShort(d, h int) bool {
	least := b.thresholds[h].worstAccepted
	return least != nil && (b.scores[d] == nil || b.scoreOrder.Key(*b.scores[d]) > b.scoreOrder.Key(*least))
}

func (b *builder) noteWhoFallsShort(h int, list preferences) {
	refused := map[string]float64{}
	for _, entry := range list {
		if d := entry.other; b.fallsShort(d, h) && b.scores[d] != nil && b.mayApply(d, h) {
			refused[b.Doctors.IDs[d]] = *b.scores[d]
		}
	}
	b.thresholds[h].refused = refused
}

// checkExclusionsCanHold refuses an exclusion from a secured place, or at a hospital that decides for itself.
func (b *builder) checkExclusionsCanHold(isRuledOut func(pairing) bool, isExcluded func(d, h int) bool) {
	for d, list := range b.applications.lists {
		if h := b.securedAt[d]; h != layout.Nobody && isRuledOut(pairing{d, h}) {
			b.Fail(findings.InTheFiles,
				problem.Contradiction.Says(`"{id}" is given a place at "{place}", and is ruled out there too`, b.Doctors.IDs[d],
					b.Hospitals.IDs[h]))
		}
		for _, entry := range list {
			if h := entry.other; b.isPrivate[h] && isExcluded(d, h) {
				b.Fail(findings.InTheFiles,
					problem.NotApplicable.Says(`"{id}" is ruled out at "{place}", which answers by callback and so decides for itself; `+
						"take it out of their ranking", b.Doctors.IDs[d], b.Hospitals.IDs[h]))
			}
		}
	}
}

// withEveryoneElse adds to a list all the doctors whom it lacks, tied in last place.
func withEveryoneElse(list preferences, doctors int) preferences {
	listed := list.others()
	last := 0.0
	if len(list) > 0 {
		last = list[len(list)-1].key + 1
	}
	for d := range doctors {
		if _, isListed := slices.BinarySearch(listed, d); !isListed {
			list = append(list, preference{other: d, key: last})
		}
	}
	return list
}

// countCells returns how much of the limit on entries the tables themselves have taken.
func (b *builder) countCells() (count int64) {
	for _, t := range b.Tables {
		for _, each := range t.AllRows {
			count += int64(len(each.Cells))
		}
	}
	return count
}
