package query

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// BestFunc returns a best subset of among; of several, one that holds all of keep where there is one.
type BestFunc func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error)

// Direct is a choice function that finds each best subset whole.
type Direct struct {
	best BestFunc
	size int
	// session is set if the choices come from an untrusted oracle, which promised substitutability.
	session *Session
	// cumulative has the hospital choose from all who ever applied, so that its last answer is a proof.
	cumulative bool

	started    bool
	among      oracle.Set // of the last choice
	keep, held oracle.Set
	rejections []Rejection
}

// NewDirect returns the choice function of best over a pool of the given size.
func NewDirect(best BestFunc, size int) *Direct { return &Direct{best: best, size: size} }

// NewChoosing returns the choice function that asks the oracle to choose.
func NewChoosing(s *Session, size int) *Direct {
	// With ties, a choice from all who ever applied could rightly take back a rejection.
	return &Direct{size: size, session: s, cumulative: s.Ties == oracle.NoTies,
		best: func(ctx context.Context, among, keep oracle.Set) (oracle.Set, error) {
			s.ctx = ctx
			return s.answer(chooseQuery(among, keep)).Chosen, s.err
		}}
}

// Consider implements engine.Chooser.
func (c *Direct) Consider(ctx context.Context, newcomers []int32) ([]int32, error) {
	current := c.held.Union(oracle.SetOf(newcomers...))
	among := current
	if c.cumulative {
		among = c.among.Union(current)
	}
	if err := c.choose(ctx, among, nil, func(chosen oracle.Set) string {
		return problemUnless(chosen.Within(current), tookBackRejected)
	}); err != nil {
		return nil, err
	}
	rejected := current.Minus(c.held)
	c.remember(rejected)
	return rejected, nil
}

// Offer implements engine.Chooser.
func (c *Direct) Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error) {
	if !c.started {
		c.started = true
		c.among = oracle.Everyone(c.size)
	}
	gone := oracle.SetOf(declined...)
	keep := c.held.Minus(gone)
	if err := c.choose(ctx, c.among.Minus(gone), keep, func(chosen oracle.Set) string {
		return problemUnless(keep.Within(chosen), droppedHeld)
	}); err != nil {
		return nil, nil, err
	}
	c.rejections = c.rejections[:0]
	c.remember(c.among.Minus(c.held))
	return c.held.Minus(keep), keep.Minus(c.held), nil
}

func problemUnless(fine bool, problem string) string {
	if fine {
		return ""
	}
	return problem
}

func (c *Direct) choose(ctx context.Context, among, keep oracle.Set, problemWith func(chosen oracle.Set) string) error {
	var chosen oracle.Set
	if len(among) > 0 {
		var err error
		chosen, err = c.best(ctx, among, keep)
		if err != nil {
			return err
		}
	}
	if problem := problemWith(chosen); problem != "" && c.session != nil {
		c.session.contradict(problem, append(c.session.queriesAbout(c.held, chosen, keep), chooseQuery(c.among, c.keep), chooseQuery(among, keep))...)
		return c.session.err
	}
	c.among = among
	c.keep = keep
	c.held = chosen
	return nil
}

func (c *Direct) remember(rejected oracle.Set) {
	for i := 0; c.session != nil && i < len(rejected); i++ {
		c.rejections = append(c.rejections, Rejection{Doctor: rejected[i], Set: c.among})
	}
}

// Certificate implements Certifier.
func (c *Direct) Certificate() Certificate {
	return Certificate{Held: c.held, Rejections: c.rejections, BestOf: c.among}
}
