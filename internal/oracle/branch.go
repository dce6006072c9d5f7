package oracle

import (
	"slices"
)

// Best implements Preference by branch and bound. One pass proves the best score. A second, which
// may run out without harm to that proof, settles ties. Past the budget the result is the best set
// found, which is feasible and no worse than a greedy one.
func (s *Spec) Best(among, keep Set, work *Work) Choice {
	b := newBrancher(s, work)
	b.keep = keep
	if kept := s.Score(keep); kept.Compare(b.score) >= 0 {
		b.best = keep
		b.score = kept
	}
	b.greedy(among)
	before := work.Left()
	if !b.visit(among) {
		return Choice{Set: b.best, Tied: b.tied}
	}
	choice := Choice{Exact: true}
	work.Within(min(settleSteps+8*(before-work.Left()), work.Left()/4), func(part *Work) {
		b.work = part
		b.settling = true
		choice.Settled = b.visit(among)
	})
	choice.Set = b.best
	choice.Tied = b.tied
	return choice
}

// settleSteps lets ties among a dozen doctors be settled however quickly their score was proved.
const settleSteps = 200_000

// Improve looks for a set in the pool that is strictly better than held, which must be feasible.
// If it finds none, exact says that there is none.
func (s *Spec) Improve(held Set, work *Work) (better Set, found, exact bool) {
	b := newBrancher(s, work)
	b.best = held
	b.score = s.Score(held)
	b.hasty = true
	b.greedy(Everyone(s.Size()))
	work.Within(work.Left()/2, b.tryNeighbours)
	exact = b.visit(Everyone(s.Size()))
	return b.best, b.improved, exact
}

type brancher struct {
	spec  *Spec
	tally *Tally
	work  *Work
	used  []int // scratch, by group
	seats int64 // of all slots

	best           Set
	score          Score
	keep           Set
	improved, tied bool
	hasty          bool // stop at the first improvement
	settling       bool // explore sets that can only tie
}

// candidate is a doctor who fits the current set. By submodularity, gain can only fall as it grows.
type candidate struct {
	doctor, rank int32
	gain, cost   int64
}

func newBrancher(s *Spec, work *Work) *brancher {
	b := &brancher{spec: s, tally: s.NewTally(), work: work, used: make([]int, len(s.Groups)), score: Score{Feasible: true}}
	for _, slot := range s.Slots {
		b.seats += int64(slot.Seats)
	}
	return b
}

// greedy makes one pass outside the budget, so that there is a sensible answer however small that is.
func (b *brancher) greedy(among Set) {
	b.offer(nil, Score{Feasible: true})
	candidates := make([]candidate, 0, len(among))
	for _, d := range among {
		c := b.describe(d)
		if options := b.options(d); len(options) > 0 && !b.spec.Ranked {
			c.gain += options[0].Value
		}
		candidates = append(candidates, c)
	}
	b.order(candidates)
	for _, c := range candidates {
		if b.tally.Fits(c.doctor) && c.gain >= 0 && (b.tally.gain(c.doctor) >= 0 || len(b.options(c.doctor)) > 0) {
			b.tally.Push(c.doctor)
		}
	}
	b.offer(b.tally.members, b.tally.score())
	b.tally.clear()
}

// tryNeighbours tries dropping, adding and swapping one doctor, which finds most blocks at once.
func (b *brancher) tryNeighbours(work *Work) {
	held := b.best
	try := func(set Set) bool {
		if b.improved || !work.Spend(b.spec.ScoreSteps(len(set))) {
			return false
		}
		b.offer(set, b.spec.Score(set))
		return true
	}
	others := Everyone(b.spec.Size()).Minus(held)
	for _, d := range others {
		if !try(held.With(d)) {
			return
		}
	}
	for _, x := range held {
		rest := held.Without(x)
		if !try(rest) || slices.ContainsFunc(others, func(d int32) bool { return !try(rest.With(d)) }) {
			return
		}
	}
}

// visit explores the current set and its supersets within free. It reports whether it finished.
func (b *brancher) visit(free []int32) bool {
	if b.hasty && b.improved || !b.work.Spend(b.spec.ScoreSteps(len(b.tally.members))+8*len(free)*(1+b.spec.groupsEach())) {
		return false
	}
	here := b.tally.score()
	b.offer(b.tally.members, here)
	candidates := make([]candidate, 0, len(free))
	for _, d := range free {
		if !b.tally.Fits(d) {
			continue
		}
		c := b.describe(d)
		if len(b.options(d)) > 0 {
			if !b.work.Spend(b.spec.ScoreSteps(len(b.tally.members) + 1)) {
				return false
			}
			b.tally.Push(d)
			c.gain = b.tally.score().Value - here.Value
			b.tally.pop()
		}
		if c.gain >= 0 {
			candidates = append(candidates, c)
		}
	}
	b.order(candidates)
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

func (b *brancher) options(d int32) []Option {
	if b.spec.Class == nil {
		return nil
	}
	return b.spec.Classes[b.spec.Class[d]]
}

func (b *brancher) describe(d int32) candidate {
	c := candidate{doctor: d, gain: b.tally.gain(d)}
	if b.spec.Ranked {
		c.rank = b.spec.Ranks[d]
	}
	if b.spec.Costs != nil {
		c.cost = b.spec.Costs[d]
	}
	return c
}

func (b *brancher) order(candidates []candidate) {
	if b.spec.Costs != nil {
		slices.SortFunc(candidates, byDensity)
	} else {
		slices.SortFunc(candidates, byGain)
	}
}

func (b *brancher) offer(members []int32, score Score) {
	switch order := score.Compare(b.score); {
	case order > 0:
		b.best = SetOf(members...)
		b.score = score
		b.improved = true
		b.tied = false
	case order == 0 && !b.hasty:
		set := SetOf(members...)
		b.tied = b.tied || !slices.Equal(set, b.best)
		if Settle(set, b.best, b.keep) > 0 {
			b.best = set
		}
	}
}
