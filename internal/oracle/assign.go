package oracle

import "slices"

// Assignment is a best way to seat a set's members in a spec's slots.
type Assignment struct {
	Value  int64
	Seated [][]Seating // by slot
}

// Seating is some members of one class in one slot.
type Seating struct {
	Class int32
	Count int
	Value int64 // what each earns
}

// Assign solves the transportation problem from the members' classes to the slots by the Hungarian
// method: shortest augmenting paths under prices on the slots. A member may stay unseated.
//
// The invariant is that each seated member is at a slot where their value less its price is greatest,
// and only full slots have a price. So the seating is a best one after each class is added.
func (s *Spec) Assign(members []int32) Assignment {
	if len(s.Slots) == 0 {
		return Assignment{}
	}
	classes := make([]int32, len(members))
	for i, d := range members {
		classes[i] = s.Class[d]
	}
	slices.Sort(classes)
	h := hungarian{spec: s, seated: make([][]Seating, len(s.Slots)+1), slots: make([]pricedSlot, len(s.Slots)+1)}
	for i, slot := range s.Slots {
		h.slots[i].spare = slot.Seats
	}
	h.slots[h.unseated()].spare = Unlimited
	for len(classes) > 0 {
		class := classes[0]
		supply, _ := slices.BinarySearch(classes, class+1)
		classes = classes[supply:]
		for supply > 0 {
			end := h.cheapestPath(class)
			supply -= h.augment(end, supply)
		}
	}
	result := Assignment{Seated: h.seated[:len(s.Slots)]}
	for _, seatings := range result.Seated {
		for _, seating := range seatings {
			result.Value += int64(seating.Count) * seating.Value
		}
	}
	return result
}

// hungarian is the state of one call of Assign.
type hungarian struct {
	spec           *Spec
	seated         [][]Seating
	slots          []pricedSlot // and one more, for staying unseated
	reached, final []int32      // the slots that the current path search has seen, and has finished with
}

type pricedSlot struct {
	spare       int
	price, dist int64
	seen, done  bool
	// The path reaches this slot by moving a member of a class here from another slot, or from -1.
	from, class int32
	value       int64
}

func (h *hungarian) unseated() int32 { return int32(len(h.spec.Slots)) }

// cheapestPath runs Dijkstra's algorithm from a class to a slot with a spare seat, which it returns.
func (h *hungarian) cheapestPath(class int32) int32 {
	h.reached = h.reached[:0]
	h.final = h.final[:0]
	h.relaxOptions(class, -1, 0)
	for {
		nearest := 0
		for i, at := range h.reached {
			a := &h.slots[at]
			b := &h.slots[h.reached[nearest]]
			if a.dist < b.dist || a.dist == b.dist && a.spare > b.spare {
				nearest = i
			}
		}
		at := h.reached[nearest]
		slot := &h.slots[at]
		if slot.spare > 0 {
			h.reprice(slot.dist)
			return at
		}
		h.reached = slices.Delete(h.reached, nearest, nearest+1)
		h.final = append(h.final, at)
		slot.done = true
		for _, seating := range h.seated[at] {
			h.relaxOptions(seating.Class, at, slot.dist+seating.Value-slot.price)
		}
	}
}

// relaxOptions extends the path that has come to a slot, at the distance base, by moving a member of a class on from there.
func (h *hungarian) relaxOptions(class, from int32, base int64) {
	relax := func(option Option) {
		slot := &h.slots[option.Slot]
		dist := base - option.Value + slot.price
		if slot.done || slot.seen && slot.dist <= dist {
			return
		}
		if !slot.seen {
			h.reached = append(h.reached, option.Slot)
			slot.seen = true
		}
		slot.dist = dist
		slot.from = from
		slot.class = class
		slot.value = option.Value
	}
	for _, option := range h.spec.Classes[class] {
		relax(option)
	}
	relax(Option{Slot: h.unseated()})
}

// reprice raises the prices of the slots nearer than the path's end, which keeps the invariant, and clears the marks.
func (h *hungarian) reprice(end int64) {
	for _, at := range h.final {
		slot := &h.slots[at]
		slot.price += end - slot.dist
		slot.seen = false
		slot.done = false
	}
	for _, at := range h.reached {
		h.slots[at].seen = false
	}
}

// augment moves as many members as it can, up to supply, along the path that ends at the given slot.
func (h *hungarian) augment(end int32, supply int) int {
	amount := min(supply, h.slots[end].spare)
	for slot := &h.slots[end]; slot.from >= 0; slot = &h.slots[slot.from] {
		amount = min(amount, h.seated[slot.from][h.find(slot.from, slot.class)].Count)
	}
	h.slots[end].spare -= amount
	for at := end; at >= 0; at = h.slots[at].from {
		slot := &h.slots[at]
		if at != h.unseated() {
			h.seat(at, Seating{slot.class, amount, slot.value})
		}
		if slot.from >= 0 {
			h.seat(slot.from, Seating{Class: slot.class, Count: -amount})
		}
	}
	return amount
}

func (h *hungarian) find(slot, class int32) int {
	return slices.IndexFunc(h.seated[slot], func(s Seating) bool { return s.Class == class })
}

// seat adds members to a slot, or with a negative count takes them away.
func (h *hungarian) seat(slot int32, change Seating) {
	i := h.find(slot, change.Class)
	if i < 0 {
		h.seated[slot] = append(h.seated[slot], change)
		return
	}
	h.seated[slot][i].Count += change.Count
	if h.seated[slot][i].Count == 0 {
		h.seated[slot] = slices.Delete(h.seated[slot], i, i+1)
	}
}
