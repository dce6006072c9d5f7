package market

import (
	"math/bits"
	"math/rand/v2"
)

// placeTable finds a doctor's place in a list. It stands in for a map, which would take several times as long to fill.
type placeTable struct {
	doctors []int32
	slots   []int32 // each a place plus one, or 0; at most half are in use
}

// scrambler is odd and random, so that no input can be made to collide.
var scrambler = rand.Uint64() | 1 //nolint:gosec // seeded by the runtime

func newPlaceTable(doctors []int32) placeTable {
	t := placeTable{doctors: doctors, slots: make([]int32, 2<<bits.Len(uint(len(doctors))))}
	for place, d := range doctors {
		*t.slotOf(d) = int32(place) + 1
	}
	return t
}

// find returns a doctor's place, or -1.
func (t *placeTable) find(d int32) int32 { return *t.slotOf(d) - 1 }

// slotOf returns the slot that has a doctor, or the empty one where they belong.
func (t *placeTable) slotOf(d int32) *int32 {
	high, low := bits.Mul64(uint64(d)^scrambler, 0x9e3779b97f4a7c15)
	for at := (high ^ low) * scrambler >> 32; ; at++ {
		slot := &t.slots[at&uint64(len(t.slots)-1)]
		if *slot == 0 || t.doctors[*slot-1] == d {
			return slot
		}
	}
}
