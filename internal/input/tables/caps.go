package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// readCaps reads the shared caps: their seats from a table of their own or from beside each hospital, and who is under each.
func (b *builder) readCaps() {
	if !b.anyHas(aboutAnything, useCap, useMembers) && len(b.caps.ids) > 0 {
		b.fail(inTheLayout, problem.BadLayout.Says("a table of caps needs `members` under its columns, or else `cap` under the {hospitals}'"))
	}
	if b.anyHas(aboutHospitals, useCap) && !b.anyHas(aboutHospitals, useCapSeats) && !b.anyHas(aboutCaps, useSeats) {
		b.fail(inTheLayout, problem.BadLayout.Says("`cap` needs `capSeats` beside it, or a table in the role caps that has `seats`"))
	}
	seats := b.readCounts(aboutCaps, useSeats, b.caps)
	under := slices.Repeat([]int{nobody}, len(b.hospitals.ids))
	places := map[int]problem.Place{}
	put := func(cell cellAt, h, shared int) {
		if earlier := under[h]; earlier != nobody && earlier != shared {
			b.fail(cell.place(), problem.Contradiction.Says(`puts "{id}" under a second cap, beside "{cap}"`, b.hospitals.ids[h],
				b.caps.ids[earlier]))
		}
		under[h] = shared
		places[shared] = cell.place()
	}

	for cell := range b.cells(aboutCaps, useMembers) {
		for _, h := range b.resolveAll(cell, b.hospitals) {
			put(cell, h, cell.owner)
		}
	}
	for cell := range b.cells(aboutHospitals, useCap) {
		t := cell.table
		if !b.caps.knows(cell.text) && !isPlaceholder(cell.text) && t.has(useCapSeats) {
			b.caps.add(cleanID(cell.text))
			seats = append(seats, nil)
		}
		shared := b.resolve(t, cell.row, cell.column, cell.text, b.caps)
		if shared == nobody {
			continue
		}
		put(cell, cell.owner, shared)
		if c := t.columnFor(useCapSeats); c != noColumn && !isBlank(t.cell(cell.row, c)) {
			b.setCount(&seats[shared], cellAt{t, cell.row, c, cell.owner, t.cell(cell.row, c)}, b.caps.ids[shared])
		}
	}
	b.warnOfBlankCaps()
	b.writeCaps(under, seats, places)
}

// warnOfBlankCaps warns where a cap and its seats stand above blanks, as merged cells do once they are saved as CSV.
func (b *builder) warnOfBlankCaps() {
	for _, t := range filter(b.tablesAbout(aboutHospitals), func(t *table) bool { return t.has(useCapSeats) }) {
		c := t.columnFor(useCap)
		for i := 1; i < len(t.rows); i++ {
			if t.owners[i] != nobody && isBlank(t.cell(t.rows[i], c)) && !isBlank(t.cell(t.rows[i-1], c)) {
				b.warnOnce("cap", t.cellPlace(t.rows[i], c),
					problem.RuleUnclear.Says("is blank, so this {hospital} is under no cap; if it is under the one above, fill that in"))
			}
		}
	}
}

// writeCaps is given each hospital's cap, each cap's seats, and a place that names each cap which has hospitals.
func (b *builder) writeCaps(under []int, seats []*int32, places map[int]problem.Place) {
	b.sharedCaps = make([]*pb.SharedCap, len(b.caps.ids))
	for shared, id := range b.caps.ids {
		place, isUsed := places[shared]
		if !isUsed {
			continue
		}
		if seats[shared] == nil {
			b.warn(place, problem.TakenAsBlank.Says(`the seats of the shared cap "{cap}" are blank, so it limits nothing`, id))
			seats[shared] = new(int32(len(b.doctors.ids)))
		}
		b.sharedCaps[shared] = &pb.SharedCap{Id: id, Capacity: seats[shared]}
		b.instance.SharedCaps = append(b.instance.SharedCaps, b.sharedCaps[shared])
	}
	for h, shared := range under {
		if shared != nobody {
			b.capOf[h] = b.sharedCaps[shared]
			b.capOf[h].Hospitals = append(b.capOf[h].Hospitals, b.hospitals.ids[h])
		}
	}
}
