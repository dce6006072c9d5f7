package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// plain chooses under a ranking and a capacity. Its pool is in order of weight, so a lower number is simply
// a better doctor.
//
// Most of the time of a call goes on cache misses, so plain copies what it needs from the spec and
// keeps no pointer to it.
type plain struct {
	tieRecord
	seats    int32
	poolSize int32
	// nextOffer is the best doctor who has had no offer.
	nextOffer int32
	// held is the members when doctors propose. Once every seat is taken it is a binary heap with the
	// weakest member on top. When hospitals propose it is only the offers of the last call.
	held weakestOnTop
	// ranks is nil if no two doctors tie, since it serves only to notice ties.
	ranks []int32
}

func newPlain(spec *oracle.Spec) *plain {
	seats := min(spec.Capacity, spec.Size())
	p := &plain{seats: int32(seats), poolSize: int32(spec.Size()), held: make([]int32, 0, seats)}
	if ranks := standings(spec); oracle.HasTie(ranks) {
		p.ranks = ranks
	}
	return p
}

// standings returns numbers that are equal for the doctors of a plain ranking who tie. A secured doctor
// does not tie with another of the same rank who is not.
func standings(spec *oracle.Spec) []int32 {
	if spec.Precedence == nil {
		return spec.Ranks
	}
	ranks := make([]int32, spec.Size())
	weights := spec.Weights()
	for d := int32(1); int(d) < len(ranks); d++ {
		ranks[d] = ranks[d-1]
		if weights.Of(d) != weights.Of(d-1) {
			ranks[d]++
		}
	}
	return ranks
}

// Consider implements oracle.Chooser.
func (p *plain) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if p.seats == 0 {
		return newcomers, nil
	}

	// The first newcomers take the free seats. Their order does not matter until the last seat is taken.
	if admitted := min(int(p.seats)-len(p.held), len(newcomers)); admitted > 0 {
		p.held = append(p.held, newcomers[:admitted]...)
		newcomers = newcomers[admitted:]
		if len(p.held) == int(p.seats) {
			// Make the heap, from the last parent up.
			for i := len(p.held)/2 - 1; i >= 0; i-- {
				p.held.sink(i, p.held[i])
			}
		}
	}

	// Each of the others is rejected, unless they displace the weakest member, who is rejected in their place.
	rejected := newcomers
	for i, newcomer := range rejected {
		if weakest := p.held[0]; newcomer < weakest {
			p.held.sink(0, newcomer)
			rejected[i] = weakest
		}
	}

	// A tie was broken if the best doctor rejected shares a rank with the weakest member.
	p.noteTieIf(p.ranks != nil && len(rejected) > 0 && p.ranks[slices.Min(rejected)] == p.ranks[p.held[0]])
	return rejected, nil
}

// Offer implements oracle.Chooser.
func (p *plain) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	vacancies := int32(len(declined))
	if p.nextOffer == 0 {
		vacancies = p.seats
	}

	p.held = p.held[:0]
	for range min(vacancies, p.poolSize-p.nextOffer) {
		p.held = append(p.held, p.nextOffer)
		p.nextOffer++
	}

	// A tie was broken if the last doctor to get an offer shares a rank with the first to go without.
	if p.ranks != nil && len(p.held) > 0 && p.nextOffer < p.poolSize {
		p.noteTieIf(p.ranks[p.nextOffer-1] == p.ranks[p.nextOffer])
	}
	return p.held, nil, nil
}
