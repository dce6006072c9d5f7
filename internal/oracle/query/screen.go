package query

import (
	"math"

	"github.com/matchd/matchd/internal/oracle"
)

// Under submodular values a doctor never adds more than they do alone. Call a newcomer weak if that is less than
// what each member adds to the set held. No exchange with them can then gain. So if the set is also worth more
// without them than with them, it is the best subset of itself and them, and they are rejected for that one query.

// isWeak reports whether a newcomer is weak beside the held set. Their own value must be known.
func (in *insertion) isWeak(newcomer int32, leastMarginal int64) bool {
	alone := in.answer(valueQuery(oracle.Set{newcomer}))
	return alone.Infeasible || alone.Value-in.answer(valueQuery(nil)).Value < leastMarginal
}

// leastMarginal returns the least that a member adds to the held set.
func (in *insertion) leastMarginal() int64 {
	in.enqueue(valueQuery(in.held))
	for _, member := range in.held {
		in.enqueue(valueQuery(in.held.Without(member)))
	}
	least := int64(math.MaxInt64)
	for _, member := range in.held {
		least = min(least, in.answer(valueQuery(in.held)).Value-in.answer(valueQuery(in.held.Without(member))).Value)
	}
	return least
}

// screen rejects the losers in the next batch, if its doctors are weak. It reports whether all of them lost.
func (in *insertion) screen() (allLost bool) {
	if in.guide == nil || !in.guide.Screens || !in.isWeak(in.pending[0], in.leastMarginal()) {
		return false
	}
	// The line is best first, so the rest are weak too.
	batch := in.pending[:min(in.batchSize, len(in.pending), 1+maxBatchNames/(1+len(in.held)))]
	for _, newcomer := range batch {
		if !in.answer(valueQuery(oracle.Set{newcomer})).Infeasible {
			in.enqueue(valueQuery(in.held.With(newcomer)))
		}
	}
	var others []int32
	for _, newcomer := range batch {
		set := in.held.With(newcomer)
		if in.answer(valueQuery(oracle.Set{newcomer})).Infeasible {
			set = oracle.Set{newcomer}
		}
		if in.compare(set, set.Without(newcomer)) < 0 {
			in.reject(set, []int32{newcomer})
		} else {
			others = append(others, newcomer)
		}
	}
	in.pending = in.pending[len(batch)-len(others):]
	copy(in.pending, others)
	if len(others) > 0 {
		in.batchSize = 1 // the first of them is likely to get in, which changes what the others face
		return false
	}
	const growth = 8 // since a query that turns out to be wasted costs so little
	in.batchSize = growth * len(batch)
	return true
}
