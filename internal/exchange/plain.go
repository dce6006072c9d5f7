package exchange

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// plain fills seats from a pool in rank order, so a lower index is simply better.
type plain struct {
	luck
	spec   *oracle.Spec
	held   heap
	next   int32 // the best doctor who has had no offer
	offers []int32
}

func (p *plain) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if p.spec.Capacity == 0 {
		return newcomers, nil
	}
	if p.held == nil {
		p.held = make(heap, 0, min(p.spec.Capacity, p.spec.Size()))
	}
	rejected, best := newcomers[:0], int32(oracle.Unlimited)
	for _, d := range newcomers {
		e := weakestFirst(d, -int64(d))
		if len(p.held) < p.spec.Capacity {
			p.held.push(e)
			continue
		}
		if weakest := p.held[0].doctor; d < weakest {
			p.held.sink(0, e)
			d = weakest
		}
		rejected, best = append(rejected, d), min(best, d)
	}
	p.noteTie(len(rejected) > 0 && p.spec.Ranks[best] == p.spec.Ranks[p.held[0].doctor])
	return rejected, nil
}

func (p *plain) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	vacant := len(declined)
	if p.next == 0 {
		vacant = p.spec.Capacity
		p.offers = make([]int32, 0, min(vacant, p.spec.Size()))
	}
	p.offers = p.offers[:0]
	for ; vacant > 0 && int(p.next) < p.spec.Size(); vacant, p.next = vacant-1, p.next+1 {
		p.offers = append(p.offers, p.next)
	}
	p.noteTie(len(p.offers) > 0 && int(p.next) < p.spec.Size() && p.spec.Ranks[p.next] == p.spec.Ranks[p.next-1])
	return p.offers, nil, nil
}
