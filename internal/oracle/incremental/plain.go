package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// plain fills seats from a pool in rank order, so a lower index is simply better. A turn is mostly
// cache misses, so it keeps all it needs in itself.
type plain struct {
	luck
	seats, size int32
	next        int32   // the best doctor who has had no offer
	held        []int32 // a max-heap when doctors propose; the last offers when hospitals do
	ranks       []int32 // nil if none tie
}

func newPlain(spec *oracle.Spec) *plain {
	p := &plain{seats: int32(min(spec.Capacity, spec.Size())), size: int32(spec.Size())}
	p.held = make([]int32, 0, p.seats)
	if oracle.HasTie(spec.Ranks) {
		p.ranks = spec.Ranks
	}
	return p
}

func (p *plain) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if p.seats == 0 {
		return newcomers, nil
	}
	if free := min(int(p.seats)-len(p.held), len(newcomers)); free > 0 {
		p.held = append(p.held, newcomers[:free]...)
		newcomers = newcomers[free:]
		if len(p.held) == int(p.seats) {
			for i := len(p.held)/2 - 1; i >= 0; i-- { // the order matters only once it is full
				p.sink(i, p.held[i])
			}
		}
	}
	for i, d := range newcomers {
		if weakest := p.held[0]; d < weakest {
			p.sink(0, d)
			newcomers[i] = weakest
		}
	}
	p.noteTie(p.ranks != nil && len(newcomers) > 0 && p.ranks[slices.Min(newcomers)] == p.ranks[p.held[0]])
	return newcomers, nil
}

func (p *plain) sink(i int, d int32) {
	held := p.held
	for child := 2*i + 1; child < len(held); i, child = child, 2*child+1 {
		if child+1 < len(held) && held[child+1] > held[child] {
			child++
		}
		if held[child] < d {
			break
		}
		held[i] = held[child]
	}
	held[i] = d
}

func (p *plain) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	vacant := int32(len(declined))
	if p.next == 0 {
		vacant = p.seats
	}
	for p.held = p.held[:0]; vacant > 0 && p.next < p.size; vacant, p.next = vacant-1, p.next+1 {
		p.held = append(p.held, p.next)
	}
	p.noteTie(p.ranks != nil && len(p.held) > 0 && p.next < p.size && p.ranks[p.next] == p.ranks[p.next-1])
	return p.held, nil, nil
}
