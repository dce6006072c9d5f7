package query

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Descending is a choice function that rejects one doctor at a time, each from an almost-optimal
// set, using only verify and compare. It is right for substitutable preferences.
type Descending struct {
	session  *Session
	descend  descendFunc
	poolSize int
	guide    *guide

	hasOffered bool
	held       oracle.Set
	rejections []Rejection
	// looksFull carries descent.looksFull from one call of Consider to the next.
	looksFull bool
}

// descendFunc rejects doctors from held and pending until those who are left verify, and returns those.
type descendFunc func(d *descent, held, pending oracle.Set) oracle.Set

// NewPaper returns the paper's Algorithm 1 over a pool of the given size.
func NewPaper(s *Session, size int) *Descending {
	descend := func(d *descent, held, pending oracle.Set) oracle.Set {
		return d.algorithm1(held.Union(pending))
	}
	return &Descending{session: s, poolSize: size, descend: descend}
}

// NewInsertion returns batched insertion over a pool of the given size.
func NewInsertion(s *Session, size int) *Descending {
	return &Descending{session: s, poolSize: size, descend: (*descent).insert}
}

// WithThrift lets insertion ask less. Call it before any choice.
func (c *Descending) WithThrift(thrift Thrift) *Descending {
	c.guide = newGuide(c.session, thrift)
	return c
}

// Consider implements oracle.Chooser.
func (c *Descending) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	c.session.ctx = ctx

	best, rejections := c.bestSubset(c.held, oracle.SetOf(newcomers...), nil)
	c.held = best
	c.rejections = append(c.rejections, rejections...)
	return doctorsOf(rejections), c.session.err
}

// Offer implements oracle.Chooser. The first call looks at the whole pool, and each later one only at
// the doctors whose rejection no longer stands.
func (c *Descending) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	c.session.ctx = ctx
	c.looksFull = false // Whoever declined has left a vacancy.
	gone := oracle.SetOf(declined...)

	c.guide.lineUpFor(c.session, c.poolSize, gone)
	pending := c.withdrawRejections(gone)
	if !c.hasOffered {
		c.hasOffered = true
		pending = oracle.Everyone(c.poolSize)
	}

	keep := c.held.Minus(gone)
	best, rejections := c.bestSubset(keep, pending, keep)
	c.held = best
	c.rejections = append(c.rejections, rejections...)
	return best.Minus(keep), keep.Minus(best), c.session.err
}

// withdrawRejections drops the rejections that no longer stand, and returns their doctors. A rejection
// stands while none of its set has gone, unless that set was critical.
func (c *Descending) withdrawRejections(gone oracle.Set) oracle.Set {
	var withdrawn []Rejection
	standing := c.rejections[:0]
	for _, r := range c.rejections {
		if r.critical || slices.ContainsFunc(gone, r.Set.Has) {
			withdrawn = append(withdrawn, r)
		} else {
			standing = append(standing, r)
		}
	}

	clear(c.rejections[len(standing):]) // This frees the sets of those withdrawn.
	c.rejections = standing
	return doctorsOf(withdrawn)
}

// Certificate implements Certifier.
func (c *Descending) Certificate() Certificate {
	return Certificate{Held: c.held, Rejections: c.rejections}
}

// Afresh implements Certifier. It starts from likely if that verifies, which saves asking about it again.
func (c *Descending) Afresh(ctx context.Context, among, likely oracle.Set) (Certificate, error) {
	c.session.ctx = ctx
	if !c.session.verify(likely) {
		likely = nil
	}
	fresh := Descending{session: c.session, descend: c.descend}
	if c.guide != nil && c.guide.Screens { // a window could hold doctors who are not on offer
		fresh.guide = c.guide
	}
	best, rejections := fresh.bestSubset(likely, among.Minus(likely), nil)
	return Certificate{Held: best, Rejections: rejections}, c.session.err
}
