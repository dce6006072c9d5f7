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

// canContinue reports whether the session can go on. Loops that may ask nothing new use it to notice a cancel.
func (s *Session) canContinue() bool {
	s.fail(s.ctx.Err())
	return s.err == nil
}

// enqueue queues what is needed to answer q, so that it shares a round trip with whatever else is wanted.
func (s *Session) enqueue(q oracle.Query) {
	if _, known := s.known[keyOf(q)]; known || s.err != nil {
		return
	}
	s.forEachPart(q, func(part oracle.Query) {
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
		s.fail(s.budget.spendNames(s.weight))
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
		s.checkAnswer(batch[i], answers[i])
	}
}

// answer returns the answer to a query that the oracle takes as it is, asking now if it must.
func (s *Session) answer(q oracle.Query) oracle.Answer {
	k := keyOf(q)
	a, known := s.known[k]
	if !known {
		s.enqueue(q)
		s.flush()
		a = s.known[k]
	}
	return a
}
