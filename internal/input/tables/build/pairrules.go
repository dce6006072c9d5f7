package build

import (
	"iter"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/problem"
)

// This file reads the rules about a doctor and a hospital, which either side's table may hold.

// pairing is a doctor and a hospital.
type pairing struct{ doctor, hospital int }

// pairingIn returns the pairing of a row's owner with one of the other side.
func pairingIn(t *layout.Table, owner, other int) pairing {
	if t.Subject() == layout.AboutDoctors {
		return pairing{doctor: owner, hospital: other}
	}
	return pairing{doctor: other, hospital: owner}
}

// pairings yields each pairing that the columns with a use list, and its cell.
func (b *builder) pairings(u layout.Use) iter.Seq2[pairing, layout.Cell] {
	return func(yield func(pairing, layout.Cell) bool) {
		for cell := range b.Cells(layout.AboutEitherSide, u) {
			_, others := b.OwnAndOthers(cell.Table)
			for _, other := range b.ResolveAll(cell, others) {
				if !yield(pairingIn(cell.Table, cell.Owner, other), cell) {
					return
				}
			}
		}
	}
}

// readSecuredPlaces reads the secured places. A pinned doctor is left ranking only theirs.
func (b *builder) readSecuredPlaces() {
	for cell := range b.Cells(layout.AboutDoctors, layout.UsePinsFirstChoice) {
		switch list := b.applications.lists[cell.Owner]; {
		case !b.readYes(cell):
		case len(list) == 0 || len(list) > 1 && list[0].key == list[1].key:
			b.Fail(cell.Place(), problem.Missing.Says(`fixes the first choice of "{id}", who has none, or several`, b.Doctors.IDs[cell.Owner]))
		default:
			b.pin(pairing{doctor: cell.Owner, hospital: list[0].other}, cell)
		}
	}
	for p, cell := range b.pairings(layout.UsePinned) {
		b.pin(p, cell)
	}
	for p, cell := range b.pairings(layout.UseSecured) {
		b.secure(p, cell)
	}
}

func (b *builder) pin(p pairing, cell layout.Cell) {
	b.secure(p, cell)
	list := slices.DeleteFunc(b.applications.lists[p.doctor], func(entry preference) bool { return entry.other != p.hospital })
	if list.contracts() == nil {
		list = preferences{{other: p.hospital}}
	}
	b.applications.lists[p.doctor] = list
}

func (b *builder) secure(p pairing, cell layout.Cell) {
	if earlier := b.securedAt[p.doctor]; earlier != layout.Nobody && earlier != p.hospital {
		b.Fail(cell.Place(), problem.Contradiction.Says(`gives "{id}" a second place, beside "{place}"`, b.Doctors.IDs[p.doctor],
			b.Hospitals.IDs[earlier]))
	}
	b.securedAt[p.doctor] = p.hospital
	b.instance.Doctors[p.doctor].Secured = b.Hospitals.IDs[p.hospital]
}
