package engine

import (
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

	// Applications are numbered doctor by doctor, each in their own order. So sorting by them brings a doctor's pairs
	// together, best first. A key has the application in its upper half, and the pair's index in its lower.
	keys := make([]int64, len(pairs))
	for i, pair := range pairs {
		keys[i] = int64(pair.Application)<<32 | int64(i)
	}
	slices.Sort(keys)

	var doctors []int32
	firstKeyOf := make(map[int32]int, len(pairs))
	for k, key := range keys {
		if d := pairs[int32(key)].Doctor; k == 0 || d != doctors[len(doctors)-1] {
			doctors = append(doctors, d)
			firstKeyOf[d] = k
		}
	}
	lottery.SortByCap(shared, doctors)

	priorities = make([]int32, len(pairs))
	next := int32(0)
	for place, d := range doctors {
		tied = tied || place > 0 && shared.RankOf(d) == shared.RankOf(doctors[place-1])
		for k := firstKeyOf[d]; k < len(keys) && pairs[int32(keys[k])].Doctor == d; k++ {
			priorities[int32(keys[k])] = next
			next++
		}
	}
	return priorities, tied
}
