// Package query computes a hospital's choices by asking it queries: the paper's algorithms, batched
// insertion, branching at ties, and exhaustive search.
//
// It uses the paper's terms. A set verifies if none of its subsets is better, and otherwise it fails.
// Its neighbours are the sets with one doctor fewer. An almost-optimal set fails while all its
// neighbours verify, so its best neighbour names a doctor to reject.
//
// A stored match is replayed from its journal of answers. So the queries that are asked, their order
// and their batches must not change from one release to the next.
package query

import (
	"context"
	"fmt"

	"github.com/matchd/matchd/internal/oracle"
)

// Session is one run's conversation with one oracle. It batches queries, never repeats one, counts
// them, and derives the kinds that the oracle cannot answer from those that it can.
//
// To batch queries, an algorithm enqueues all that it is about to need. The first answer that it then
// reads and that is not yet known sends the whole queue in one round trip.
//
// A session keeps its first error. From then on every set verifies, so each algorithm falls out of its
// loops and need not check for an error after every query. A loop over a set's neighbours does check,
// since just to build them all takes quadratic time.
type Session struct {
	oracle.Profile
	Counts Counts

	oracle oracle.Oracle
	budget *Budget
	ledger *ledger // nil if the oracle is trusted
	known  map[key]oracle.Answer

	queue  []oracle.Query
	queued map[key]bool
	// queueSize counts the queries in the queue and the doctors that they name.
	queueSize int

	ctx context.Context //nolint:containedctx // of the choice being made
	err error
}

const (
	// maxQueueSize bounds the memory of a batch. A queue that grows past it is sent at once.
	maxQueueSize = 1 << 22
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

// fail makes err the session's error, unless it has one already. A nil err changes nothing.
func (s *Session) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// canContinue reports whether the session is still free of error. It also notices a cancelled context,
// which a loop that asks nothing new would otherwise miss.
func (s *Session) canContinue() bool {
	s.fail(s.ctx.Err())
	return s.err == nil
}

// answer returns the answer to a query that the oracle takes as it is, and asks now if it must.
// If the session fails before it has the answer, that is the zero value.
func (s *Session) answer(q oracle.Query) oracle.Answer {
	k := keyOf(q)
	if answer, known := s.known[k]; known {
		return answer
	}

	s.enqueue(q)
	s.flush()
	return s.known[k]
}

// enqueue adds to the next batch whatever must still be asked for q to be answered.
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
		s.queueSize += 1 + len(part.A) + len(part.B)
		if s.queueSize > maxQueueSize {
			s.flush()
		}
	})
}

// flush charges the budget for the queued queries, and asks them as one batch.
func (s *Session) flush() {
	if len(s.queue) == 0 {
		return
	}
	batch, size := s.takeQueue()

	if s.ledger != nil {
		s.fail(s.budget.spendNames(size))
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
	if err != nil {
		s.fail(err)
		return
	}
	if len(answers) != len(batch) {
		s.fail(fmt.Errorf("the oracle gave %d answers to %d queries", len(answers), len(batch)))
		return
	}
	s.remember(batch, answers)
}

// takeQueue empties the queue, and returns what it held and its size.
func (s *Session) takeQueue() (batch []oracle.Query, size int) {
	batch = s.queue
	size = s.queueSize
	s.queue = nil
	s.queueSize = 0

	// Clearing a map takes time in proportion to the most that it has ever held, which is too slow for
	// a long run of single queries.
	if len(batch) == 1 {
		delete(s.queued, keyOf(batch[0]))
	} else {
		clear(s.queued)
	}
	return batch, size
}

// remember stores the answers to a batch. If the oracle is untrusted, it then checks each against all the rest.
func (s *Session) remember(batch []oracle.Query, answers []oracle.Answer) {
	trusted := s.ledger == nil
	if trusted && len(s.known) > maxKnown {
		clear(s.known)
	}
	for i, q := range batch {
		s.known[keyOf(q)] = answers[i]
	}

	if !trusted {
		for i, q := range batch {
			s.checkAnswer(q, answers[i])
		}
	}
}
