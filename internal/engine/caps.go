package engine

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/market"
)

// CapPriorities returns the place of each (doctor, hospital) pair under a cap that has a ranking, in the
// order of a group's pool. The cap's order of doctors decides, and then the doctor's own order of
// hospitals, which is what lets a doctor move up within the cap. Tied says whether luck went into it.
func (m *Market) CapPriorities(shared *market.SharedCap, lottery *market.Lottery) (priorities []int32, tied bool) {
	var pairs []Applicant
	for _, h := range shared.Hospitals {
		pairs = append(pairs, m.Pools[h]...)
	}
	doctors := make([]int32, len(pairs))
	for i, pair := range pairs {
		doctors[i] = pair.Doctor
	}
	slices.Sort(doctors)
	doctors = slices.Compact(doctors)
	lottery.SortByCap(shared, doctors)

	placeOf := make(map[int32]int, len(doctors))
	for place, d := range doctors {
		placeOf[d] = place
		tied = tied || place > 0 && shared.RankOf(d) == shared.RankOf(doctors[place-1])
	}
	type placed struct {
		pair, doctorPlace int
	}
	order := make([]placed, len(pairs))
	for i, pair := range pairs {
		order[i] = placed{i, placeOf[pair.Doctor]}
	}
	slices.SortFunc(order, func(a, b placed) int {
		return cmp.Or(cmp.Compare(a.doctorPlace, b.doctorPlace), cmp.Compare(pairs[a.pair].Application, pairs[b.pair].Application))
	})

	priorities = make([]int32, len(pairs))
	for place, each := range order {
		priorities[each.pair] = int32(place)
	}
	return priorities, tied
}
