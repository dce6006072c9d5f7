package tables

import (
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// exclusions says which pairings are ruled out.
type exclusions struct {
	vetoed map[pairing]bool
	// For each of the two sides: the owners who have a list of those who are eligible, and the pairings in those lists.
	restricted map[subject]map[int]bool
	allowed    map[subject]map[pairing]bool
}

func (b *builder) readExclusions() exclusions {
	all := exclusions{
		vetoed:     map[pairing]bool{},
		restricted: map[subject]map[int]bool{aboutDoctors: {}, aboutHospitals: {}},
		allowed:    map[subject]map[pairing]bool{aboutDoctors: {}, aboutHospitals: {}},
	}
	for p := range b.pairings(useVeto) {
		all.vetoed[p] = true
	}
	for p, cell := range b.pairings(useEligible) {
		all.restricted[cell.table.subject()][cell.owner] = true
		all.allowed[cell.table.subject()][p] = true
	}

	for _, t := range b.tablesAbout(aboutEitherSide) {
		_, others := b.ownAndOthers(t)
		columns := t.columnsFor(useEligibilityGrid, useVetoGrid)
		for position, other := range b.optionsOf(t, columns, others) {
			c := columns[position]
			for i, owner := range t.owners {
				cell := cellAt{t, t.rows[i], c, owner, t.cell(t.rows[i], c)}
				if owner == nobody || other == nobody {
					continue
				}
				saysYes := !isBlank(cell.text) && b.readYes(cell)
				yesRulesOut := t.columns[c].use == useVetoGrid
				if saysYes == yesRulesOut {
					all.vetoed[pairingIn(t, owner, other)] = true
				}
			}
		}
	}
	return all
}

func (all exclusions) ruleOut(p pairing) bool {
	isOffDoctorsList := all.restricted[aboutDoctors][p.doctor] && !all.allowed[aboutDoctors][p]
	isOffHospitalsList := all.restricted[aboutHospitals][p.hospital] && !all.allowed[aboutHospitals][p]
	return all.vetoed[p] || isOffDoctorsList || isOffHospitalsList
}

// applyExclusions makes each doctor unacceptable where they are ruled out. That leaves their own ranks as they gave them,
// and keeps them out when free seats are filled.
func (b *builder) applyExclusions() error {
	hasExclusions := b.anyHas(aboutEitherSide, useVeto, useEligible, useEligibilityGrid, useVetoGrid, useMinimumScore)
	if !hasExclusions && !b.anyHas(aboutHospitals, useBudget) {
		return nil
	}
	all := b.readExclusions()
	least := b.readAmounts(aboutHospitals, useMinimumScore, b.hospitals)
	if b.anyHas(aboutHospitals, useMinimumScore) && !b.hasScores() {
		b.fail(inTheFiles, problem.BadLayout.Says("{a hospital} has a least score, and the {doctors} have no `score`"))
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
			entries += int64(len(b.doctors.ids))
			if err := b.limits.Entries.Check(entries); err != nil {
				return err
			}
			list = withEveryoneElse(list, len(b.doctors.ids))
		}
		kept := filter(list, func(entry preference) bool { return !isExcluded(entry.other, h) })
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
	return least != nil && (b.scores[d] == nil || b.scoreOrder.key(*b.scores[d]) > b.scoreOrder.key(*least))
}

func (b *builder) noteWhoFallsShort(h int, list preferences) {
	refused := map[string]float64{}
	for _, entry := range list {
		if d := entry.other; b.fallsShort(d, h) && b.scores[d] != nil && b.applies(d, h) {
			refused[b.doctors.ids[d]] = *b.scores[d]
		}
	}
	b.thresholds[h].refused = refused
}

// checkExclusionsCanHold refuses an exclusion from a secured place, or at a hospital that decides for itself.
func (b *builder) checkExclusionsCanHold(isRuledOut func(pairing) bool, isExcluded func(d, h int) bool) {
	for d, list := range b.applications.lists {
		if h := b.securedAt[d]; h != nobody && isRuledOut(pairing{d, h}) {
			b.fail(inTheFiles, problem.Contradiction.Says(`"{id}" is given a place at "{place}", and is ruled out there too`, b.doctors.ids[d],
				b.hospitals.ids[h]))
		}
		for _, entry := range list {
			if h := entry.other; b.isPrivate[h] && isExcluded(d, h) {
				b.fail(inTheFiles, problem.NotApplicable.Says(`"{id}" is ruled out at "{place}", which answers by callback and so decides for itself; `+
					"take it out of their ranking", b.doctors.ids[d], b.hospitals.ids[h]))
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
	for _, t := range b.tables {
		for _, each := range t.allRows {
			count += int64(len(each.cells))
		}
	}
	return count
}
