package substitutes

import (
	"math/rand/v2"

	"github.com/matchd/matchd/internal/oracle"
)

// search draws sets of growing size, and takes from each a doctor whom the hospital would choose.
func (r *Report) search(p oracle.Preference, random *rand.Rand, work *oracle.Work) {
	const trials = 20_000
	pool := oracle.Everyone(p.Size())
	share := work.Left() / 64 // so that one hard set cannot take the whole budget
	best := func(among, keep oracle.Set) (choice oracle.Choice) {
		work.Within(share, func(part *oracle.Work) { choice = p.Best(among, keep, part) })
		return choice
	}
	for trial := 0; trial < trials && len(pool) > 0 && !r.decided() && work.Left() > 0; trial++ {
		size := min(len(pool), 3+random.IntN(4+trial/8))
		for i := range size {
			j := i + random.IntN(len(pool)-i)
			pool[i], pool[j] = pool[j], pool[i]
		}
		larger := oracle.SetOf(pool[:size]...)
		work.Spend(64 * size)
		x := best(larger, nil)
		if !x.Exact || len(x.Set) == 0 {
			continue
		}
		gone := x.Set[random.IntN(len(x.Set))]
		kept := x.Set.Without(gone)
		if y := best(larger.Without(gone), kept); y.Settled && !kept.Within(y.Set) {
			r.refute(1, larger, gone, x.Set, y.Set, Search)
		}
		if y := best(larger.Without(gone), nil); y.Exact && !kept.Within(y.Set) {
			if z := best(y.Set.With(gone), nil); z.Exact && p.Compare(z.Set, x.Set) < 0 {
				r.refute(0, larger, gone, x.Set, y.Set, Search)
			}
		}
	}
}
