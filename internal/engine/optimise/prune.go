package optimise

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// StableOptions returns options that hold every stable matching, and fewer others than all options do. It applies
// two rules to the hospitals that have a plain ranking, until neither finds more or the rounds run out, which
// is sound wherever it stops:
//
//   - If a hospital can fill its seats with doctors who can do no better and nothing as good, it takes nobody worse.
//   - If fewer rivals than it has seats are as good as some doctor, that doctor gets nothing worse than this hospital.
func (p *Problem) StableOptions(ctx context.Context, mostRounds int) (*Options, error) {
	options := p.allOptions()
	changed := true
	for round := 0; changed && round < mostRounds; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// Each round goes by what was known before it, so where it stops does not depend on the order of rows.
		known := &Options{Excluded: slices.Clone(options.Excluded)}
		changed = false
		for h := range int32(len(p.Hospitals)) {
			order, hasOrder := p.Preferences[h].(oracle.Weighing)
			if !hasOrder || !oracle.GuaranteesOf(p.Preferences[h]).IsPlain {
				continue
			}
			minimum, seats := oracle.SeatsOf(p.Preferences[h])
			changed = p.excludeTheOutranked(h, order, seats, known, options) || changed
			if minimum <= 1 && p.Hospitals[h].SharedCap == nil { // or else it may be unable to take one more
				changed = p.assureTheBest(h, order, seats, known, options) || changed
			}
		}
	}
	return options, nil
}

func (p *Problem) excludeTheOutranked(h int32, order oracle.Weighing, seats int, known, options *Options) (changed bool) {
	// The pool is in order of weight. Certain counts those so far who either get this hospital or would rather.
	certain := 0
	isOutranked := false
	for index, applicant := range p.Pools[h] {
		if index == 0 || order.Weight(int32(index)) < order.Weight(int32(index-1)) {
			isOutranked = certain >= seats
		}
		switch {
		case isOutranked:
			changed = changed || !options.Excluded[applicant.Application]
			options.Excluded[applicant.Application] = true
		case p.hasNothingAsGood(applicant.Doctor, applicant.Application, known):
			certain++
		}
	}
	return changed
}

func (p *Problem) hasNothingAsGood(d, application int32, known *Options) bool {
	for a := p.Start[d]; a < p.Start[d+1] && p.Rank(d, a) <= p.Rank(d, application); a++ {
		if a != application && !known.Excluded[a] {
			return false
		}
	}
	return true
}

func (p *Problem) assureTheBest(h int32, order oracle.Weighing, seats int, known, options *Options) (changed bool) {
	pool := p.Pools[h]
	possible := 0 // of those up to the end of the present tie
	for start := 0; start < len(pool) && possible < seats; {
		end := start
		for ; end < len(pool) && order.Weight(int32(end)) == order.Weight(int32(start)); end++ {
			if !known.Excluded[pool[end].Application] {
				possible++
			}
		}
		for _, applicant := range pool[start:end] {
			if possible <= seats && !known.Excluded[applicant.Application] {
				changed = options.keepAtLeast(p.Market, applicant.Doctor, applicant.Application) || changed
			}
		}
		start = end
	}
	return changed
}
