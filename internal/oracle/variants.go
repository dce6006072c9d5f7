package oracle

import "slices"

// This file makes, from a prepared spec, the spec of a slightly different question.

// Limited implements Seated.
func (s *Spec) Limited(fewest, most int) Preference {
	limited := *s.WithRoom(most)
	limited.Minimum = fewest
	limited.scratch = nil
	return &limited
}

// WithoutMinimum returns the spec as it would be with no minimum.
func (s *Spec) WithoutMinimum() *Spec {
	if s.Minimum == 0 {
		return s
	}
	relaxed := *s
	relaxed.Minimum = 0
	relaxed.scratch = nil
	return &relaxed
}

// WithRoom returns the spec as it would be with no more than the given seats.
func (s *Spec) WithRoom(room int) *Spec {
	if room >= s.Capacity {
		return s
	}
	smaller := *s
	smaller.Capacity = room
	smaller.scratch = nil
	if s.Tree != nil {
		smaller.Tree = slices.Clone(s.Tree)
		smaller.Tree[0].Max = room
	}
	return &smaller
}

// Restrict returns the spec of some of the pool, numbered afresh in the same order, with no more than the
// given seats. Fewer rules can bind among fewer doctors, so its shape may be simpler.
func (s *Spec) Restrict(among Set, room int) *Spec {
	part := &Spec{
		Ranked:     s.Ranked,
		Ranks:      pick(s.Ranks, among),
		Values:     pick(s.Values, among),
		Precedence: pick(s.Precedence, among),
		Minimum:    s.Minimum,
		Capacity:   min(s.Capacity, room),
		Groups:     slices.Clone(s.Groups),
		Slots:      make([]Slot, len(s.Slots)),
		Costs:      pick(s.Costs, among),
		Limit:      s.Limit,
		Edges:      pick(s.Edges, among),
		Vertices:   s.Vertices,
	}
	for g := range part.Groups {
		part.Groups[g].Members = nil
	}
	for i, slot := range s.Slots {
		part.Slots[i].Seats = slot.Seats
	}
	for index, d := range among {
		for _, g := range s.GroupsOf(d) {
			part.Groups[g].Members = append(part.Groups[g].Members, int32(index))
		}
		for _, option := range s.optionsOf(d) {
			slot := &part.Slots[option.Slot]
			slot.Members = append(slot.Members, int32(index))
			slot.Values = append(slot.Values, option.Value)
		}
	}
	return part.Prepare()
}

// pick returns the given doctors' items of a list by doctor, or nil if there is no such list.
func pick[T int32 | int64 | Precedence | Edge](byDoctor []T, doctors Set) []T {
	if byDoctor == nil {
		return nil
	}
	picked := make([]T, len(doctors))
	for i, d := range doctors {
		picked[i] = byDoctor[d]
	}
	return picked
}
