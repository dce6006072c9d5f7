package query

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Descending is a choice function that rejects one doctor at a time, each from an almost-optimal
// set, using only verify and compare. It is right for substitutable preferences.
type Descending struct {
	session *Session
	descend func(d *descent, held, pending oracle.Set) oracle.Set
	size    int

	started, looksFull bool
	held               oracle.Set
	rejections         []Rejection
}

// NewPaper returns the paper's Algorithm 1 over a pool of the given size.
func NewPaper(s *Session, size int) *Descending {
	return &Descending{session: s, size: size, descend: func(d *descent, held, pending oracle.Set) oracle.Set {
		return d.algorithm1(held.Union(pending))
	}}
}

// NewInsertion returns batched insertion over a pool of the given size.
func NewInsertion(s *Session, size int) *Descending {
	return &Descending{session: s, size: size, descend: func(d *descent, held, pending oracle.Set) oracle.Set {
		return d.insert(held, pending)
	}}
}

// Consider implements engine.Chooser.
func (c *Descending) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	c.session.ctx = ctx
	best, rejections := c.bestSubset(c.held, oracle.SetOf(newcomers...), nil)
	c.held = best
	c.rejections = append(c.rejections, rejections...)
	return doctorsOf(rejections), c.session.err
}

// Offer implements engine.Chooser. A rejection stands while its set is whole, so only the doctors
// whose set has lost a member, or was critical, get another look.
func (c *Descending) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	c.session.ctx = ctx
	c.looksFull = false
	gone := oracle.SetOf(declined...)
	var pending oracle.Set
	if !c.started {
		c.started = true
		pending = oracle.Everyone(c.size)
	}
	c.rejections = slices.DeleteFunc(c.rejections, func(r Rejection) bool {
		lapsed := r.critical || slices.ContainsFunc(gone, r.Set.Has)
		if lapsed {
			pending = append(pending, r.Doctor)
		}
		return lapsed
	})
	slices.Sort(pending)
	keep := c.held.Minus(gone)
	best, rejections := c.bestSubset(keep, pending, keep)
	c.held = best
	c.rejections = append(c.rejections, rejections...)
	return best.Minus(keep), keep.Minus(best), c.session.err
}

// Certificate implements Certifier.
func (c *Descending) Certificate() Certificate {
	return Certificate{Held: c.held, Rejections: c.rejections}
}
