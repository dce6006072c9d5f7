// Package query computes a hospital's choices by asking it queries: the paper's algorithms, batched
// insertion, branching at ties, and exhaustive search.
package query

import (
	"context"
	"fmt"

	"github.com/matchd/matchd/internal/oracle"
)

// Session is one run's conversation with one oracle. It batches queries, never repeats one, counts
// them, and derives the kinds that the oracle cannot answer from those that it can.
//
// Its first error sticks. From then on every set verifies, so each algorithm falls out of its loops
// and need not check after every query.
type Session struct {
	oracle.Profile
	Counts Counts

	oracle oracle.Oracle
	budget *Budget
	ledger *ledger // nil if the oracle is trusted
	known  map[key]oracle.Answer

	queue  []oracle.Query
	queued map[key]bool
	weight int // of the queue, in doctors named

	ctx context.Context //nolint:containedctx // of the choice being made
	err error
}

const (
	// maxQueueWeight bounds the memory of a batch.
	maxQueueWeight = 1 << 22
	// maxKnown bounds the answers kept from a trusted oracle, which loses nothing by being asked again.
	maxKnown = 1 << 20
)

// NewSession starts a conversation.
func NewSession(o oracle.Oracle, profile oracle.Profile, budget *Budget) *Session {
	s := &Session{Profile: profile, oracle: o, budget: budget, known: map[key]oracle.Answer{}, queued: map[key]bool{}}
	if profile.Untrusted {
		s.ledger = newLedger()
	}
	return s
}

func (s *Session) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// live reports whether the session can go on. Loops that may ask nothing new use it to notice a cancel.
func (s *Session) live() bool {
	s.fail(s.ctx.Err())
	return s.err == nil
}

func verifying(set oracle.Set) oracle.Query { return oracle.Query{Kind: oracle.Verify, A: set} }
func valuing(set oracle.Set) oracle.Query   { return oracle.Query{Kind: oracle.Value, A: set} }

// comparing puts the sets in a fixed order, so that compare(a, b) and compare(b, a) are one query.
func comparing(a, b oracle.Set) oracle.Query {
	if oracle.Luckier(a, b) < 0 {
		a, b = b, a
	}
	return oracle.Query{Kind: oracle.Compare, A: a, B: b}
}

// parts calls f with each query that the oracle must answer for q to be answered.
func (s *Session) parts(q oracle.Query, f func(oracle.Query)) {
	switch {
	case q.Kind == oracle.Verify && len(q.A) == 0:
	case q.Kind == oracle.Verify && !s.Answers[oracle.Verify]:
		for _, rival := range rivals(q.A) {
			s.parts(comparing(q.A, rival), f)
		}
	case q.Kind == oracle.Compare && s.Answers[oracle.Value]:
		f(valuing(q.A))
		f(valuing(q.B))
	default:
		f(q)
	}
}

// rivals returns the sets that a submodular set must be no worse than to verify (Lemma 4).
func rivals(set oracle.Set) []oracle.Set {
	sets := []oracle.Set{nil}
	for i := 0; len(set) > 1 && i < len(set); i++ {
		sets = append(sets, set.Without(set[i]))
	}
	return sets
}

// want queues what is needed to answer q, so that it shares a round trip with whatever else is wanted.
func (s *Session) want(q oracle.Query) {
	if _, known := s.known[keyOf(q)]; known || s.err != nil {
		return
	}
	s.parts(q, func(part oracle.Query) {
		k := keyOf(part)
		if _, known := s.known[k]; known || s.queued[k] {
			return
		}
		s.queue = append(s.queue, part)
		s.queued[k] = true
		s.weight += 1 + len(part.A) + len(part.B)
		if s.weight > maxQueueWeight {
			s.flush()
		}
	})
}

// flush puts the queued queries as one batch.
func (s *Session) flush() {
	batch := s.queue
	if len(batch) == 0 {
		return
	}
	if s.ledger != nil {
		s.fail(s.budget.name(s.weight))
	}
	s.queue = nil
	s.weight = 0
	if len(batch) == 1 {
		delete(s.queued, keyOf(batch[0])) // clear costs the map's greatest size
	} else {
		clear(s.queued)
	}
	s.fail(s.budget.Spend(int64(len(batch))))
	if s.err != nil {
		return
	}
	s.Counts.Batches++
	for _, q := range batch {
		s.Counts.Queries[q.Kind]++
	}
	answers, err := s.oracle.Ask(s.ctx, batch)
	if err == nil && len(answers) != len(batch) {
		err = fmt.Errorf("the oracle gave %d answers to %d queries", len(answers), len(batch))
	}
	s.fail(err)
	if err != nil {
		return
	}
	if s.ledger == nil && len(s.known) > maxKnown {
		clear(s.known)
	}
	for i, q := range batch {
		s.known[keyOf(q)] = answers[i]
	}
	for i := 0; s.ledger != nil && i < len(batch); i++ {
		s.record(batch[i], answers[i])
	}
}

// answer returns the answer to a query that the oracle takes as it is, asking now if it must.
func (s *Session) answer(q oracle.Query) oracle.Answer {
	k := keyOf(q)
	a, known := s.known[k]
	if !known {
		s.want(q)
		s.flush()
		a = s.known[k]
	}
	return a
}

// verify is the paper's V.
func (s *Session) verify(set oracle.Set) bool {
	q := verifying(set)
	if len(set) == 0 || s.err != nil {
		return true
	}
	if s.Answers[oracle.Verify] {
		return s.answer(q).Verified || s.err != nil
	}
	a, known := s.known[keyOf(q)]
	if !known {
		a.Verified = s.deriveVerify(set)
		s.known[keyOf(q)] = a
		if s.ledger != nil && s.err == nil {
			s.record(q, a)
		}
	}
	return a.Verified || s.err != nil
}

func (s *Session) deriveVerify(set oracle.Set) bool {
	s.want(verifying(set))
	tied := false
	for _, rival := range rivals(set) {
		order := s.compare(set, rival)
		if order < 0 {
			return false
		}
		tied = tied || order == 0
	}
	if tied && s.Ties == oracle.NoTies {
		s.contradict(tieForBest, verifying(set))
	}
	return true
}

// assume records that a set verifies, where that follows from the answers in hand.
func (s *Session) assume(set oracle.Set) {
	k := keyOf(verifying(set))
	if _, known := s.known[k]; !known {
		s.known[k] = oracle.Answer{Verified: true}
	}
}

// compare is positive if a is better than b, which must differ from it.
func (s *Session) compare(a, b oracle.Set) int {
	q := comparing(a, b)
	if !s.Answers[oracle.Value] {
		return int(s.answer(q).Order) * oracle.Luckier(a, b)
	}
	s.want(q)
	return scoreOf(s.answer(valuing(a))).Compare(scoreOf(s.answer(valuing(b))))
}

func scoreOf(a oracle.Answer) oracle.Score {
	if a.Infeasible {
		return oracle.Score{}
	}
	return oracle.Score{Feasible: true, Value: a.Value}
}
