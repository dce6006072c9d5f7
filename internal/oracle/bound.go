package oracle

import (
	"cmp"
	"math/bits"
	"slices"
)

// promising reports whether adding some of the candidates to the current set could beat the best so far.
func (b *brancher) promising(here Score, candidates []candidate) bool {
	order := b.scoreBound(here, candidates).Compare(b.bestScore)
	if order != 0 || !b.breakingTies {
		return order > 0
	}
	if !b.tied {
		return true // a tie is worth knowing of even where it loses
	}
	// No subset of these does better in the tie-break than all of them together.
	all := slices.Clone(b.tally.members)
	for _, c := range candidates {
		all = append(all, c.doctor)
	}
	slices.Sort(all)
	return Settle(all, b.best, b.keep) > 0
}

// scoreBound returns a score that the current set cannot pass by adding some of the candidates.
func (b *brancher) scoreBound(here Score, candidates []candidate) Score {
	if b.shortfall() > 0 && b.countLoosely(candidates) < b.shortfall() {
		return Score{}
	}
	bound := Score{Feasible: true, Precedence: here.Precedence, Value: here.Value + b.gainBound(candidates)}
	for _, kind := range []Precedence{Secured, Held} {
		if candidates[0].precedence >= kind {
			having := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return c.precedence&kind == 0 })
			bound.Precedence += kind.Count() * int64(b.countLoosely(having))
		}
	}
	if !b.spec.Ranked {
		return bound
	}
	bound.Value = min(bound.Value, b.slotSeats)
	if bound.Value != b.bestScore.Value {
		return bound // the reserved seats decide, whatever the ranks
	}
	bound.Ranks = slices.Clone(here.Ranks)
	bestRankFirst := b.sorted(candidates, byRank)
	b.takeLoosely(bestRankFirst, func(c candidate) { bound.Ranks = append(bound.Ranks, c.rank) })
	slices.Sort(bound.Ranks)
	return bound
}

// boundless is more than any set can gain. A bound counts a group's bonus once for each candidate, so
// it can overflow where no score does.
const boundless = 1 << 61

// gainBound is the lesser of two easier problems' answers: with the seats and quotas alone, and with the budget alone.
func (b *brancher) gainBound(candidates []candidate) int64 {
	mostGainFirst := candidates
	if b.spec.Costs != nil || candidates[0].precedence != 0 {
		mostGainFirst = b.sorted(candidates, byGain)
	}
	bound := b.seatsBound(mostGainFirst)
	if b.spec.Costs == nil {
		return bound
	}
	densestFirst := candidates
	if candidates[0].precedence != 0 {
		densestFirst = b.sorted(candidates, byDensity)
	}
	return min(bound, b.budgetBound(densestFirst))
}

// sorted returns the candidates in another order, in memory that the next call uses again.
func (b *brancher) sorted(candidates []candidate, order func(a, b candidate) int) []candidate {
	b.resorted = append(b.resorted[:0], candidates...)
	slices.SortFunc(b.resorted, order)
	return b.resorted
}

// seatsBound counts a loss only where the minimum calls for one more doctor.
func (b *brancher) seatsBound(mostGainFirst []candidate) (bound int64) {
	needed := b.shortfall()
	b.takeLoosely(mostGainFirst, func(c candidate) {
		if c.gain > 0 || needed > 0 {
			bound = min(bound+c.gain, boundless)
		}
		needed--
	})
	return bound
}

// countLoosely returns a number of the candidates that no set can pass.
func (b *brancher) countLoosely(candidates []candidate) (count int) {
	b.takeLoosely(candidates, func(candidate) { count++ })
	return count
}

// budgetBound fills what is left of the budget as if a fraction of the last doctor could be taken.
func (b *brancher) budgetBound(densestFirst []candidate) (bound int64) {
	left := b.spec.Limit - b.tally.spent
	for _, c := range densestFirst {
		if c.gain < 0 {
			continue
		}
		if c.cost > left {
			high, low := bits.Mul64(uint64(c.gain), uint64(left))
			fraction, _ := bits.Div64(high, low, uint64(c.cost))
			return bound + int64(fraction)
		}
		bound = min(bound+c.gain, boundless)
		left -= c.cost
	}
	return bound
}

// takeLoosely takes the sorted candidates while there is room, as if each counted only in the one of
// their groups that has least room. Those looser limits are a matroid, so no choice within them, and
// hence none within the true limits, does better.
func (b *brancher) takeLoosely(sorted []candidate, take func(candidate)) {
	room := b.tally.Room()
	spare := func(g int32) int { return b.spec.Groups[g].Max - b.tally.counts[g] - b.used[g] }
	for _, c := range sorted {
		if room == 0 {
			break
		}
		if groups := b.spec.GroupsOf(c.doctor); len(groups) > 0 {
			tightest := slices.MinFunc(groups, func(g, h int32) int { return cmp.Compare(spare(g), spare(h)) })
			if spare(tightest) == 0 {
				continue
			}
			b.used[tightest]++
		}
		take(c)
		room--
	}
	for _, c := range sorted {
		for _, g := range b.spec.GroupsOf(c.doctor) {
			b.used[g] = 0
		}
	}
}

func byPrecedence(a, b candidate) int { return cmp.Compare(b.precedence, a.precedence) }

func byRank(a, b candidate) int {
	return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.doctor, b.doctor))
}

func byGain(a, b candidate) int {
	if a.gain != b.gain {
		return cmp.Compare(b.gain, a.gain)
	}
	return byRank(a, b)
}

// byDensity puts the most gain for each unit of cost first, exactly.
func byDensity(a, b candidate) int {
	if a.cost == 0 || b.cost == 0 {
		return cmp.Or(cmp.Compare(a.cost, b.cost), byGain(a, b))
	}
	highA, lowA := bits.Mul64(uint64(max(a.gain, 0)), uint64(b.cost))
	highB, lowB := bits.Mul64(uint64(max(b.gain, 0)), uint64(a.cost))
	return cmp.Or(cmp.Compare(highB, highA), cmp.Compare(lowB, lowA), byGain(a, b))
}
