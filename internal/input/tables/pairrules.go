package tables

import (
	"iter"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/rules"
)

// This file reads the rules about a doctor and a hospital, which either side's table may hold.

// pairing is a doctor and a hospital.
type pairing struct{ doctor, hospital int }

// pairingIn returns the pairing of a row's owner with one of the other side.
func pairingIn(t *table, owner, other int) pairing {
	if t.subject() == aboutDoctors {
		return pairing{doctor: owner, hospital: other}
	}
	return pairing{doctor: other, hospital: owner}
}

// pairings yields each pairing that the columns with a use list, and its cell.
func (b *builder) pairings(u use) iter.Seq2[pairing, cellAt] {
	return func(yield func(pairing, cellAt) bool) {
		for cell := range b.cells(aboutEitherSide, u) {
			_, others := b.ownAndOthers(cell.table)
			for _, other := range b.resolveAll(cell, others) {
				if !yield(pairingIn(cell.table, cell.owner, other), cell) {
					return
				}
			}
		}
	}
}

// readSecuredPlaces reads the secured places. A pinned doctor is left ranking only theirs.
func (b *builder) readSecuredPlaces() {
	for _, u := range []use{usePinned, useSecured} {
		for p, cell := range b.pairings(u) {
			switch earlier := b.securedAt[p.doctor]; {
			case earlier != nobody && earlier != p.hospital:
				b.fail(cell.place(), problem.Contradiction.Says(`gives "{id}" a second place, beside "{place}"`, b.doctors.ids[p.doctor],
					b.hospitals.ids[earlier]))
			case b.partnerOf[p.doctor] != nobody && rules.ForDoctor.Refuses(rules.Secured, rules.Couples):
				b.fail(cell.place(), problem.NotCombinable.Says(`gives a place to "{id}", and a member of a couple cannot have one beforehand`,
					b.doctors.ids[p.doctor]))
			case b.isPrivate[p.hospital] && rules.AtHospital.Refuses(rules.Secured, rules.NotASpec):
				b.fail(cell.place(), problem.NotCombinable.Says(`gives a place at "{place}", which answers by callback and so cannot promise one`,
					b.hospitals.ids[p.hospital]))
			}
			b.securedAt[p.doctor] = p.hospital
			b.instance.Doctors[p.doctor].Secured = b.hospitals.ids[p.hospital]
			if u == usePinned {
				b.applications.lists[p.doctor] = preferences{{other: p.hospital}}
			}
		}
	}
}
