package journal

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store/database"
)

// TakeQueries returns the queries whose writing was all that woke a subscription to QueriesFor, if they come after
// an earlier batch and fit in one, as for Unanswered. Otherwise it returns nil. Call it after every Wait.
func TakeQueries(s *database.Subscription, after *Batch, maxCount int) *Batch {
	w := s.Handover.Take()
	if w == nil || len(w.Entries) > maxCount {
		return nil
	}
	// An entry with no key was in the journal before, and one that is not after the batch has been read from it.
	if slices.ContainsFunc(w.Entries, func(e *database.JournalEntry) bool { return e.Key <= after.lastKey }) {
		return nil
	}
	batch := &Batch{rows: make(map[string]*queryRow, len(w.Entries))}
	bytes := 0
	for _, entry := range w.Entries {
		bytes += len(entry.Encoded)
		batch.add(&queryRow{key: entry.Key, askedAt: w.At, query: entry.Query})
	}
	if bytes > batchBytes {
		return nil
	}
	return batch
}

// TakeAnswers adds to known the answers whose writing was all that woke a subscription to AnswersFrom. It returns
// the position of the last, as for Answers, or 0 if it was handed none. Call it after every Wait.
func TakeAnswers(s *database.Subscription, known map[string]*pb.Answer) (position int64) {
	w := s.Handover.Take()
	if w == nil {
		return 0
	}
	for _, entry := range w.Entries {
		known[entry.Answer.GetId()] = entry.Answer
		position = max(position, entry.Key)
	}
	return position
}
