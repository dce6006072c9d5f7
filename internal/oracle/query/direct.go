package query

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// BestFunc returns a best subset of among; of several, one that holds all of keep where there is one.
type BestFunc func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error)

// Direct is a choice function that finds each best subset whole, and not one rejection at a time.
type Direct struct {
	best     BestFunc
	poolSize int
	// session is set if the choices come from an untrusted oracle, which promised substitutability.
	session *Session
	// cumulative has the hospital choose from all who ever applied, so that its last answer is a proof.
	cumulative bool

	hasOffered bool
	last       choice
	rejections []Rejection
}

// choice is one call of a BestFunc, with its result.
type choice struct {
	among, keep, chosen oracle.Set
}

// NewDirect returns the choice function of best over a pool of the given size.
func NewDirect(best BestFunc, size int) *Direct { return &Direct{best: best, poolSize: size} }

// NewChoosing returns the choice function that asks the oracle to choose.
func NewChoosing(s *Session, size int) *Direct {
	best := func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
		s.ctx = ctx
		answer := s.answer(chooseQuery(among, keep))
		return answer.Chosen, s.err
	}
	// With ties, a choice from all who ever applied could rightly take back a rejection.
	cumulative := s.Ties == oracle.NoTies
	return &Direct{best: best, poolSize: size, session: s, cumulative: cumulative}
}

// Consider implements oracle.Chooser.
func (c *Direct) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	available := c.last.chosen.Union(oracle.SetOf(newcomers...))
	among := available
	if c.cumulative {
		among = c.last.among.Union(available)
	}

	next, err := c.choose(ctx, among, nil)
	if err != nil {
		return nil, err
	}
	if c.session != nil && !next.chosen.Within(available) {
		return nil, c.contradict(tookBackRejected, next)
	}
	c.last = next

	rejected := available.Minus(next.chosen)
	c.addRejections(rejected)
	return rejected, nil
}

// Offer implements oracle.Chooser.
func (c *Direct) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if !c.hasOffered {
		c.hasOffered = true
		c.last.among = oracle.Everyone(c.poolSize)
	}
	gone := oracle.SetOf(declined...)
	keep := c.last.chosen.Minus(gone)

	next, err := c.choose(ctx, c.last.among.Minus(gone), keep)
	if err != nil {
		return nil, nil, err
	}
	if c.session != nil && !keep.Within(next.chosen) {
		return nil, nil, c.contradict(droppedHeld, next)
	}
	c.last = next

	// This choice was from everyone who is left, so it replaces all the earlier rejections.
	c.rejections = c.rejections[:0]
	c.addRejections(next.among.Minus(next.chosen))
	return next.chosen.Minus(keep), keep.Minus(next.chosen), nil
}

// choose finds a best subset. It asks nothing if there is nobody to choose from.
func (c *Direct) choose(ctx context.Context, among, keep oracle.Set) (choice, error) {
	if len(among) == 0 {
		return choice{among: among, keep: keep}, nil
	}
	chosen, err := c.best(ctx, among, keep)
	if err != nil {
		return choice{}, err
	}
	return choice{among: among, keep: keep, chosen: chosen}, nil
}

// contradict fails the session because the next choice does not square with the last, and returns its error.
func (c *Direct) contradict(problem string, next choice) error {
	evidence := c.session.queriesAbout(c.last.chosen, next.chosen, next.keep)
	evidence = append(evidence, chooseQuery(c.last.among, c.last.keep), chooseQuery(next.among, next.keep))
	c.session.contradict(problem, evidence...)
	return c.session.err
}

// addRejections records whom the last choice rejected. Only an untrusted oracle needs such a record.
func (c *Direct) addRejections(rejected oracle.Set) {
	if c.session == nil {
		return
	}
	for _, doctor := range rejected {
		c.rejections = append(c.rejections, Rejection{Doctor: doctor, Set: c.last.among})
	}
}

// Certificate implements Certifier.
func (c *Direct) Certificate() Certificate {
	return Certificate{Held: c.last.chosen, Rejections: c.rejections, BestOf: c.last.among}
}

// Afresh implements Certifier.
func (c *Direct) Afresh(ctx context.Context, among, likely oracle.Set) (Certificate, error) {
	if c.session != nil && c.session.Ties == oracle.NoTies {
		likely = nil // it cannot matter, and without it the query may have been answered already
	}
	next, err := c.choose(ctx, among, likely)
	if err != nil {
		return Certificate{}, err
	}
	certificate := Certificate{Held: next.chosen, BestOf: among}
	for _, doctor := range among.Minus(next.chosen) {
		certificate.Rejections = append(certificate.Rejections, Rejection{Doctor: doctor, Set: among})
	}
	return certificate, nil
}
