package spreadsheet

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// readCaps reads the shared caps: their seats from a table of their own or from beside each hospital, and who is under each.
func (b *builder) readCaps() {
	if !b.anyHas(aboutHospitals, useCap) && len(b.caps.ids) > 0 {
		b.fail("layout", "there is a table of caps, but no table of hospitals has `cap` under its columns")
	}
	if b.anyHas(aboutHospitals, useCap) && !b.anyHas(aboutHospitals, useCapSeats) && !b.anyHas(aboutCaps, useSeats) {
		b.fail("layout", "`cap` needs `capSeats` beside it, or a table in the role caps that has `seats`")
	}
	seats := b.readCounts(aboutCaps, useSeats, b.caps)
	under := slices.Repeat([]int{nobody}, len(b.hospitals.ids))
	places := map[int]string{}
	for cell := range b.cells(aboutHospitals, useCap) {
		t := cell.table
		if !b.caps.knows(cell.text) && !isPlaceholder(cell.text) && t.has(useCapSeats) {
			b.caps.add(cleanID(cell.text))
			seats = append(seats, nil)
		}
		shared := b.resolve(t, cell.row, cell.column, cell.text, b.caps)
		if earlier := under[cell.owner]; earlier != nobody && earlier != shared {
			b.fail(cell.place(), "puts "+b.hospitals.quote(cell.owner)+" under a second cap, beside "+b.caps.quote(earlier))
		}
		if shared == nobody {
			continue
		}
		under[cell.owner] = shared
		places[shared] = cell.place()
		if c := t.columnFor(useCapSeats); c != noColumn && !isBlank(t.cell(cell.row, c)) {
			b.setCount(&seats[shared], cellAt{t, cell.row, c, cell.owner, t.cell(cell.row, c)}, b.caps.quote(shared))
		}
	}

	b.sharedCaps = make([]*pb.SharedCap, len(b.caps.ids))
	for shared, id := range b.caps.ids {
		place, isUsed := places[shared]
		if !isUsed {
			continue
		}
		if seats[shared] == nil {
			b.warn(place, "the seats of the shared cap "+b.caps.quote(shared)+" are blank, so it limits nothing")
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
