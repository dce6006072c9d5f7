package market

import (
	"fmt"

	"github.com/matchd/matchd/internal/problem"
)

// HasFloors reports whether any hospital or cap has one.
func (m *Market) HasFloors() bool { return m.floors > 0 }

func (c *checker) floor(field string, floor int32, capacity int) int {
	if floor < 0 || floor > 0 && int(floor) > capacity {
		c.fail(field, problem.OutOfRange.Says("is {number}; it must be from 0 to the capacity", fmt.Sprint(floor)))
	}
	return int(floor)
}

func (m *Market) countFloors() {
	m.floors = 0
	for h := range m.Hospitals {
		m.floors += int32(min(1, max(0, m.Hospitals[h].Floor)))
	}
	for _, shared := range m.SharedCaps {
		m.floors += int32(min(1, max(0, shared.Floor)))
	}
}

// FirmFloor returns the part of a hospital's floor that no matching may break. In a later round that is as much as its held offers
// keep: if people have left, nobody can be made to take their seats.
func (m *Market) FirmFloor(h int32) int {
	hospital := &m.Hospitals[h]
	switch {
	case m.Round == nil:
		return hospital.Floor
	case hospital.Floor == 0 || m.LostSeats(h):
		return 0
	default:
		return min(hospital.Floor, len(hospital.holders))
	}
}

// FirmFloorOfCap is the same for a cap.
func (m *Market) FirmFloorOfCap(shared *SharedCap) int {
	if m.Round == nil {
		return shared.Floor
	}
	held := 0
	for _, h := range shared.Hospitals {
		if !m.LostSeats(h) {
			held += len(m.Hospitals[h].holders)
		}
	}
	return min(shared.Floor, held)
}

// checkFloors counts them, and refuses those that their cap has no room for. It follows the compiling of the hospitals.
func (c *compiler) checkFloors() {
	c.countFloors()
	check := c.newChecker()
	for i, shared := range c.SharedCaps {
		var ids []string
		sum := 0
		for _, h := range shared.Hospitals {
			if h >= 0 && c.Hospitals[h].Floor > 0 {
				ids = append(ids, c.Hospitals[h].ID)
				sum += c.Hospitals[h].Floor
			}
		}
		if sum > max(0, shared.Capacity) {
			check.at = place{"sharedCaps", i, shared.ID}
			check.fail("capacity", problem.Contradiction.Says("is {capacity}, and the floors of {ids} come to {sum}",
				fmt.Sprint(shared.Capacity), problem.List(ids), fmt.Sprint(sum)))
		}
	}
}

// floorKeeping reports whether a floor keeps a doctor from leaving one hospital for another. It returns the cap too, if the
// floor is that's.
func (m *Matching) floorKeeping(from, to int32) (isKept bool, byCap *SharedCap) {
	hospital := &m.market.Hospitals[from]
	if len(m.At(from)) <= hospital.Floor {
		return true, nil
	}
	shared := hospital.SharedCap
	if shared != nil && shared != m.market.Hospitals[to].SharedCap && m.capLoads()[shared.Number] <= shared.Floor {
		return true, shared
	}
	return false, nil
}

func (m *Matching) countUnderCaps() []int {
	loads := make([]int, len(m.market.SharedCaps))
	for place := range m.All() {
		if shared := m.market.Hospitals[place.Hospital].SharedCap; shared != nil {
			loads[shared.Number]++
		}
	}
	return loads
}
