package store

import (
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// A run and its hosts' streams are often in one process, and each waits for what the other writes to the journal.
// Reading that back would take a fifth of a match's time, so a commit hands its entries to the subscribers that it
// wakes. They are handed over only once they are durable. A subscriber that is handed nothing reads the database.

// committedWrite is the entries of one committed write.
type committedWrite struct {
	entries []*journalEntry
	at      int64
}

// handover holds a write for a subscriber, as long as nothing else has woken it.
type handover struct {
	mu      sync.Mutex
	isWoken bool
	only    *committedWrite
}

// put notes a wake-up, with the write that caused it or nil.
func (h *handover) put(w *committedWrite) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.isWoken {
		h.only = nil // this is a second cause, so the subscriber must read the database
	} else {
		h.only = w
	}
	h.isWoken = true
}

// take returns the write that was the only cause of waking since the last call, or nil.
func (h *handover) take() *committedWrite {
	h.mu.Lock()
	defer h.mu.Unlock()
	w := h.only
	h.only = nil
	h.isWoken = false
	return w
}

// TakeQueries returns the queries whose writing was all that woke a subscription to QueriesFor, if they come after
// an earlier batch and fit in one, as for Unanswered. Otherwise it returns nil. Call it after every Wait.
func (s *Subscription) TakeQueries(after *Batch, maxCount int) *Batch {
	w := s.handover.take()
	if w == nil || len(w.entries) > maxCount {
		return nil
	}
	// An entry with no key was in the journal before, and one that is not after the batch has been read from it.
	if slices.ContainsFunc(w.entries, func(e *journalEntry) bool { return e.key <= after.lastKey }) {
		return nil
	}
	batch := &Batch{rows: make(map[string]*queryRow, len(w.entries))}
	bytes := 0
	for _, entry := range w.entries {
		bytes += len(entry.encoded)
		batch.add(&queryRow{key: entry.key, askedAt: w.at, query: entry.query})
	}
	if bytes > batchBytes {
		return nil
	}
	return batch
}

// TakeAnswers adds to known the answers whose writing was all that woke a subscription to AnswersFrom. It returns
// the position of the last, as for Answers, or 0 if it was handed none. Call it after every Wait.
func (s *Subscription) TakeAnswers(known map[string]*pb.Answer) (position int64) {
	w := s.handover.take()
	if w == nil {
		return 0
	}
	for _, entry := range w.entries {
		known[entry.answer.GetId()] = entry.answer
		position = max(position, entry.key)
	}
	return position
}
