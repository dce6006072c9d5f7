package oracle

import "slices"

// This file and bound.go find a best subset of any spec by branch and bound.
//
// The search grows a feasible set one doctor at a time, and each set is reached by one path only: a
// branch that has passed over a candidate never takes them later. Its invariant is that every set left
// behind, whether visited or cut off by a bound, is no better than the best so far. The bounds rest on
// two facts about a spec: a doctor who does not fit a set fits none of its supersets, and what a
// doctor adds can only fall as the set grows.

// Best implements Preference. One pass proves the best score. A second, which may run out without harm
// to that proof, breaks ties. Past the budget the result is the best set found, which is feasible and
// no worse than a greedy one.
func (s *Spec) Best(among, keep Set, work *Work) Choice {
	if s.Greedy && s.Shape != Plain { // a plain ranking may have ties, which keep decides
		if set := s.TakeGreedily(among, s.Capacity); s.MeetsMinimum(len(set)) {
			return Choice{Set: set, Exact: true, Settled: true}
		}
	}
	b := newBrancher(s, work)
	b.keep = keep
	if kept := s.Score(keep); kept.Compare(b.bestScore) >= 0 {
		b.best = keep
		b.bestScore = kept
	}
	b.tryGreedy(among)

	before := work.Left()
	if !b.visit(among) {
		return Choice{Set: b.best, Tied: b.tied}
	}
	firstPass := before - work.Left()

	// Ties may take a few times as long as the proof did, but never most of what later choices need.
	tieSteps := min(minTieSteps+8*firstPass, work.Left()/4)
	choice := Choice{Exact: true}
	work.Within(tieSteps, func(part *Work) {
		b.work = part
		b.breakingTies = true
		choice.Settled = b.visit(among)
	})
	choice.Set = b.best
	choice.Tied = b.tied
	return choice
}

// minTieSteps lets ties among a dozen doctors be broken however quickly their score was proved.
const minTieSteps = 200_000

// Improve looks for a set in the pool that is strictly better than held, which must be feasible.
// If it finds none, exact says that there is none.
func (s *Spec) Improve(held Set, work *Work) (better Set, found, exact bool) {
	b := newBrancher(s, work)
	b.best = held
	b.bestScore = s.Score(held)
	b.stopAtFirst = true

	everyone := Everyone(s.Size())
	b.tryGreedy(everyone)
	work.Within(work.Left()/2, b.tryNeighbours)
	exact = b.visit(everyone)
	return b.best, b.improved, exact
}

// brancher is the state of one search.
type brancher struct {
	spec      *Spec
	tally     *Tally // of the current set
	work      *Work
	used      []int       // scratch for the bounds, by group
	resorted  []candidate // scratch for the bounds
	slotSeats int64       // of all slots

	best      Set
	bestScore Score
	keep      Set
	improved  bool // best is better than the set that the search began with
	tied      bool // another set is as good as best

	stopAtFirst  bool // at the first improvement
	breakingTies bool // so sets that can only tie are explored too
}

// candidate is a doctor who fits the current set, with what they would add to it.
type candidate struct {
	doctor, rank int32
	gain, cost   int64
	precedence   Precedence
}

func newBrancher(s *Spec, work *Work) *brancher {
	b := &brancher{spec: s, tally: s.NewTally(), work: work, used: make([]int, len(s.Groups)), bestScore: Score{Feasible: true}}
	for _, slot := range s.Slots {
		b.slotSeats += int64(slot.Seats)
	}
	return b
}

// tryGreedy makes one pass outside the budget, so that there is a sensible answer however small that is.
func (b *brancher) tryGreedy(among Set) {
	b.consider(nil, Score{Feasible: true})
	candidates := make([]candidate, 0, len(among))
	for _, d := range among {
		c := b.describe(d)
		if options := b.spec.optionsOf(d); len(options) > 0 && !b.spec.Ranked {
			c.gain += options[0].Value // as if their best position were free
		}
		candidates = append(candidates, c)
	}
	b.sort(candidates)

	for _, c := range candidates {
		stillAdds := b.tally.gain(c.doctor) >= 0 || len(b.spec.optionsOf(c.doctor)) > 0
		if (c.gain >= 0 && stillAdds || b.mayTakeAtALoss(c)) && b.tally.Fits(c.doctor) {
			b.tally.Push(c.doctor)
		}
	}
	b.consider(b.tally.members, b.tally.score())
	b.tally.clear()
}

// tryNeighbours tries adding, dropping and swapping one doctor, which finds most blocks at once.
func (b *brancher) tryNeighbours(work *Work) {
	held := b.best
	others := Everyone(b.spec.Size()).Minus(held)
	// try reports whether to go on.
	try := func(set Set) bool {
		if b.improved || !work.Spend(b.spec.ScoreSteps(len(set))) {
			return false
		}
		b.consider(set, b.spec.Score(set))
		return true
	}
	tryAdding := func(set Set) bool {
		for _, d := range others {
			if !try(set.With(d)) {
				return false
			}
		}
		return true
	}

	if !tryAdding(held) {
		return
	}
	for _, member := range held {
		rest := held.Without(member)
		if !try(rest) || !tryAdding(rest) {
			return
		}
	}
}

// stepsPerCandidate is what describing, sorting and bounding one doctor costs, for each of their groups and one more.
const stepsPerCandidate = 8

// visit explores the current set and its supersets within free. It reports whether it finished.
func (b *brancher) visit(free []int32) bool {
	if b.stopAtFirst && b.improved {
		return false
	}
	if !b.work.Spend(b.spec.ScoreSteps(len(b.tally.members)) + stepsPerCandidate*len(free)*(1+b.spec.groupsEach())) {
		return false
	}
	here := b.tally.score()
	b.consider(b.tally.members, here)

	candidates, finished := b.candidatesAmong(free, here)
	if !finished {
		return false
	}
	doctors := make([]int32, len(candidates))
	for i, c := range candidates {
		doctors[i] = c.doctor
	}
	for i := 0; i < len(candidates) && b.promising(here, candidates[i:]); i++ {
		b.tally.Push(doctors[i])
		finished := b.visit(doctors[i+1:])
		b.tally.pop()
		if !finished {
			return false
		}
	}
	return true
}

// candidatesAmong returns the doctors who are worth adding to the current set, the most promising first.
func (b *brancher) candidatesAmong(free []int32, here Score) (candidates []candidate, finished bool) {
	candidates = make([]candidate, 0, len(free))
	for _, d := range free {
		if !b.tally.Fits(d) {
			continue
		}
		c := b.describe(d)
		if len(b.spec.optionsOf(d)) > 0 { // what they earn in a slot takes a whole new seating to find
			if !b.work.Spend(b.spec.ScoreSteps(len(b.tally.members) + 1)) {
				return nil, false
			}
			b.tally.Push(d)
			c.gain = b.tally.score().Value - here.Value
			b.tally.pop()
		}
		if c.gain >= 0 || b.mayTakeAtALoss(c) {
			candidates = append(candidates, c)
		}
	}
	b.sort(candidates)
	return candidates, true
}

// mayTakeAtALoss reports whether a candidate can belong to a best set even if they lower its value.
func (b *brancher) mayTakeAtALoss(c candidate) bool { return c.precedence != 0 || b.shortfall() > 0 }

// shortfall returns how many doctors the current set needs to reach the minimum.
func (b *brancher) shortfall() int { return max(0, b.spec.Minimum-len(b.tally.members)) }

// describe returns a doctor as a candidate, leaving the slots aside.
func (b *brancher) describe(d int32) candidate {
	c := candidate{doctor: d, gain: b.tally.gain(d), precedence: b.spec.PrecedenceOf(d)}
	if b.spec.Ranked {
		c.rank = b.spec.Ranks[d]
	}
	if b.spec.Costs != nil {
		c.cost = b.spec.Costs[d]
	}
	return c
}

// sort goes by precedence, and then puts first those who gain most for their cost.
func (b *brancher) sort(candidates []candidate) {
	if b.spec.Costs != nil {
		slices.SortFunc(candidates, byDensity)
	} else {
		slices.SortFunc(candidates, byGain)
	}
	if b.spec.Precedence != nil {
		slices.SortStableFunc(candidates, byPrecedence)
	}
}

// consider keeps a set if it is better than the best so far, or as good and ahead by the tie-break.
func (b *brancher) consider(members []int32, score Score) {
	if !b.spec.MeetsMinimum(len(members)) {
		return
	}
	switch order := score.Compare(b.bestScore); {
	case order > 0:
		b.best = SetOf(members...)
		b.bestScore = score
		b.improved = true
		b.tied = false
	case order == 0 && !b.stopAtFirst:
		set := SetOf(members...)
		b.tied = b.tied || !slices.Equal(set, b.best)
		if Settle(set, b.best, b.keep) > 0 {
			b.best = set
		}
	}
}
