package oracle

import (
	"cmp"
	"math/bits"
	"slices"
)

// promising reports whether adding some of the candidates to the current set could beat the best so far.
func (b *brancher) promising(here Score, candidates []candidate) bool {
	bound := Score{Feasible: true, Value: here.Value + b.gainBound(candidates)}
	if b.spec.Ranked {
		bound.Value = min(bound.Value, b.seats)
		if bound.Value == b.score.Value {
			bound.Ranks = slices.Clone(here.Ranks)
			b.relax(slices.SortedFunc(slices.Values(candidates), byRank), func(c candidate) { bound.Ranks = append(bound.Ranks, c.rank) })
			slices.Sort(bound.Ranks)
		}
	}
	if order := bound.Compare(b.score); order != 0 || !b.settling {
		return order > 0
	}
	if !b.tied {
		return true // a tie is worth knowing of even where it loses
	}
	reach := slices.Clone(b.tally.members)
	for _, c := range candidates {
		reach = append(reach, c.doctor)
	}
	slices.Sort(reach)
	return Settle(reach, b.best, b.keep) > 0
}

// boundless is more than any set can gain. A bound counts a group's bonus once for each candidate, so
// it can overflow where no score does.
const boundless = 1 << 61

// gainBound is the lesser of two relaxations: the seats and quotas alone, and a fractional knapsack.
func (b *brancher) gainBound(candidates []candidate) int64 {
	gains := candidates
	if b.spec.Costs != nil {
		gains = slices.SortedFunc(slices.Values(candidates), byGain)
	}
	var seats, knapsack int64
	b.relax(gains, func(c candidate) { seats = min(seats+c.gain, boundless) })
	if b.spec.Costs == nil {
		return seats
	}
	left := b.spec.Limit - b.tally.spent
	for _, c := range candidates {
		if c.cost > left {
			high, low := bits.Mul64(uint64(c.gain), uint64(left))
			part, _ := bits.Div64(high, low, uint64(c.cost))
			knapsack += int64(part)
			break
		}
		knapsack = min(knapsack+c.gain, boundless)
		left = left - c.cost
	}
	return min(seats, knapsack)
}

// relax takes the best of the sorted candidates as if each counted in only one of its groups.
func (b *brancher) relax(sorted []candidate, take func(candidate)) {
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
