package oracle

import (
	"cmp"
	"slices"
)

// findClasses starts with everyone in one class, and lets each slot in turn split its members off from
// every class. A position's values differ by doctor, so in a valuation each member is a class alone.
func (s *Spec) findClasses() {
	if len(s.Slots) == 0 {
		return
	}
	s.Class = make([]int32, s.Size())
	splitOff := make([]int32, 1, 8) // by class: the last class to have split off from it
	for _, slot := range s.Slots {
		firstOfThisSlot := int32(len(splitOff))
		for _, d := range slot.Members {
			old := s.Class[d]
			if !s.Ranked && old != 0 {
				continue // already alone
			}
			if !s.Ranked || splitOff[old] < firstOfThisSlot {
				splitOff[old] = int32(len(splitOff))
				splitOff = append(splitOff, 0)
			}
			s.Class[d] = splitOff[old]
		}
	}
	s.listOptions(s.renumberClasses(len(splitOff)))
}

// renumberClasses leaves out the classes that splitting has emptied. It returns one member of each that remains.
func (s *Spec) renumberClasses(classes int) (example []int32) {
	newNumber := make([]int32, classes)
	example = make([]int32, 1, min(classes, s.Size()+1))
	for d, old := range s.Class {
		if old != 0 && newNumber[old] == 0 {
			newNumber[old] = int32(len(example))
			example = append(example, int32(d))
		}
		s.Class[d] = newNumber[old]
	}
	return example
}

// listOptions gives each class the slots that its example member can fill.
func (s *Spec) listOptions(example []int32) {
	s.Classes = make([][]Option, len(example))
	for i, slot := range s.Slots {
		for j, d := range slot.Members {
			class := s.Class[d]
			if example[class] != d {
				continue
			}
			option := Option{Slot: int32(i), Value: 1}
			if !s.Ranked {
				option.Value = slot.Values[j]
			}
			s.Classes[class] = append(s.Classes[class], option)
		}
	}
	for _, options := range s.Classes {
		slices.SortStableFunc(options, func(a, b Option) int { return cmp.Compare(b.Value, a.Value) })
	}
}
