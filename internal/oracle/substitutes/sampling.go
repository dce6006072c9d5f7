package substitutes

import (
	"math/rand/v2"

	"github.com/matchd/matchd/internal/oracle"
)

const (
	maxTrials = 20_000

	// A trial's set has minSampleSize doctors or more. At first it has one of firstSizeRange sizes, and the
	// range widens by one every trialsPerSize trials, since small sets are cheap and make clear witnesses.
	minSampleSize  = 3
	firstSizeRange = 4
	trialsPerSize  = 8

	// stepsPerSampledDoctor is what a trial charges the work budget, besides its choices.
	stepsPerSampledDoctor = 64
	// budgetShares divides the budget, of which one choice may take one share, so that a hard set cannot take it all.
	budgetShares = 64
)

// testRandomSubsets looks for a witness: it draws sets of growing size, and removes from each a doctor
// whom the hospital would choose. It can refute a condition, but never prove one.
func (r *Report) testRandomSubsets(p oracle.Preference, random *rand.Rand, work *oracle.Work) {
	pool := oracle.Everyone(p.Size())
	if len(pool) == 0 {
		return
	}
	share := work.Left() / budgetShares
	choose := func(among, keep oracle.Set) (choice oracle.Choice) {
		work.Within(share, func(part *oracle.Work) { choice = p.Best(among, keep, part) })
		return choice
	}

	for trial := range maxTrials {
		if r.decided() || work.Left() == 0 {
			return
		}

		size := min(len(pool), minSampleSize+random.IntN(firstSizeRange+trial/trialsPerSize))
		larger := drawSubset(pool, size, random)
		work.Spend(stepsPerSampledDoctor * size)

		fromLarger := choose(larger, nil)
		if !fromLarger.Exact || len(fromLarger.Set) == 0 {
			continue
		}
		removed := fromLarger.Set[random.IntN(len(fromLarger.Set))]
		smaller := larger.Without(removed)
		remainder := fromLarger.Set.Without(removed)

		// Condition 2 fails if no best subset of the smaller set holds the remainder, even when asked to.
		keeping := choose(smaller, remainder)
		if keeping.Settled && !remainder.Within(keeping.Set) {
			r.refute(condition2, larger, removed, fromLarger.Set, keeping.Set, Search)
		}

		// Condition 1 needs a best subset of the larger set that lies within fromSmaller and the removed
		// doctor. It fails if the best that those can do is worse than fromLarger.
		fromSmaller := choose(smaller, nil)
		if !fromSmaller.Exact || remainder.Within(fromSmaller.Set) {
			continue
		}
		agreeing := choose(fromSmaller.Set.With(removed), nil)
		if agreeing.Exact && p.Compare(agreeing.Set, fromLarger.Set) < 0 {
			r.refute(condition1, larger, removed, fromLarger.Set, fromSmaller.Set, Search)
		}
	}
}

// drawSubset returns a random subset of the given size. It shuffles its members to the front of the pool.
func drawSubset(pool []int32, size int, random *rand.Rand) oracle.Set {
	for i := range size {
		j := i + random.IntN(len(pool)-i)
		pool[i], pool[j] = pool[j], pool[i]
	}
	return oracle.SetOf(pool[:size]...)
}
