// Package search looks for a stable matching where deferred acceptance need not find one.
//
// Crossing quotas, conflicts, budgets, minimums and couples all fail for one reason: a rejection can stop
// being final. So one method serves them all, over any choice function. It has three stages:
//
//  1. settle.go lets whoever blocks act on it, until nobody does or those who still do are going in circles.
//  2. backtrack.go decides each small part of the market that still has a block.
//  3. perturb.go works on the other blocks one at a time, and keeps what is no worse.
//
// The same moves then serve an objective: improve.go walks from one stable matching to another.
//
// It counts steps and not time, and draws its order from the seed, so a result is the same on any machine.
// Its numbers are all in a tuning.Tuning, since a stored match must find the same again.
// It gives no verdict: that is for the audit.
package search

import (
	"context"
	"math/rand/v2"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Config is what a search needs besides the market.
type Config struct {
	// Steps is the work budget.
	Steps  int64
	Seed   uint64
	Tuning *tuning.Tuning
	// OffersWereMade says that hospitals proposed. One that took an offer back may then have given any other a block.
	OffersWereMade bool
	// Callback returns the way to ask a callback hospital.
	Callback func(h int32) Callback
	// QueriesAreShort reports that the search should put no more queries than it must.
	QueriesAreShort func() bool
	// OnProgress is called every so often.
	OnProgress func(Progress)
}

// Callback is a hospital that must be asked. Its sets are of its pool.
type Callback interface {
	// Best returns a best subset of among. Likely is a subset that may well be chosen.
	Best(ctx context.Context, among, likely oracle.Set) (oracle.Set, error)
	// Prefers reports whether chosen, a best subset of some doctors, is strictly better than another subset
	// of them. If the hospital cannot be asked that, it reports true but not sure.
	Prefers(ctx context.Context, chosen, other oracle.Set) (better, sure bool, err error)
}

// Progress is how far a search has come.
type Progress struct {
	Moves  int64
	Placed int
	// FewestBlocks is the fewest seen in a feasible matching, or -1 before the first.
	FewestBlocks int
}

// Outcome is what a search found.
type Outcome struct {
	Progress
	// Matching is feasible, and has the fewest blocks that were found.
	Matching *market.Matching
	// NoneExists says that no matching is stable.
	NoneExists bool
	// OutOfSteps says that a larger budget would have let it go on.
	OutOfSteps bool
}

// searcher is the state of one search.
//
// Its first error sticks, as a query session's does. From then on no hospital wants any change and the
// budget counts as spent, so every loop ends and need not check after each choice.
type searcher struct {
	*engine.Market
	config Config
	tuning *tuning.Tuning
	ctx    context.Context //nolint:containedctx // of the one call that it serves
	err    error
	work   *oracle.Work
	random *rand.Rand
	// sparesPromised has a full cap displace those who have no secured place or held offer first, whatever their claim.
	sparesPromised bool

	state
	worklists
	choices
	progress Progress
}

// Run searches from a matching that deferred acceptance gave, which may break minimums and caps.
func Run(ctx context.Context, m *engine.Market, start *market.Matching, config Config) (Outcome, error) {
	s := newSearcher(ctx, m, start, config)
	s.isSmall = s.hasFewMatchings()
	s.settleFromStart()
	s.noteBlocks()

	// Perturbing first, for a short while, is far quicker than backtracking where it works.
	s.perturb(s.tuning.Perturb.ShortPatience, 0)
	hopelessParts := s.decideSmallParts()
	s.perturb(s.tuning.Perturb.LongPatience, hopelessParts)

	if err := s.failure(); err != nil {
		return Outcome{}, err
	}
	s.progress.FewestBlocks = s.blocked.size()
	return Outcome{
		Progress:   s.progress,
		Matching:   s.matching(),
		NoneExists: hopelessParts > 0,
		OutOfSteps: s.work.Left() == 0,
	}, nil
}

func newSearcher(ctx context.Context, m *engine.Market, start *market.Matching, config Config) *searcher {
	s := &searcher{
		Market:   m,
		config:   config,
		tuning:   config.Tuning,
		ctx:      ctx,
		work:     oracle.NewWork(ctx, config.Steps),
		random:   rand.New(rand.NewPCG(config.Seed, 0)), //nolint:gosec // must be reproducible
		progress: Progress{FewestBlocks: -1},
	}
	s.setUp(start)
	return s
}

func (s *searcher) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// failure returns the error that has stopped the search, if one has.
func (s *searcher) failure() error {
	s.fail(s.ctx.Err())
	return s.err
}

// hasSteps reports whether the search may do more than make its matching feasible.
func (s *searcher) hasSteps() bool { return s.err == nil && s.work.Left() > 0 }

// countMove counts a move, and now and then reports progress.
func (s *searcher) countMove() {
	const movesPerReport = 256
	s.progress.Moves++
	if s.progress.Moves%movesPerReport == 0 {
		s.config.OnProgress(s.progress)
	}
}

// noteBlocks records the blocks of a settled matching, if they are the fewest so far.
func (s *searcher) noteBlocks() {
	if s.progress.FewestBlocks < 0 || s.blocked.size() < s.progress.FewestBlocks {
		s.progress.FewestBlocks = s.blocked.size()
		s.config.OnProgress(s.progress)
	}
}
