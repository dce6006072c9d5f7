package journal

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
)

// Writes to one match's journal share a transaction. They take turns on the match's row in any case, and with
// hundreds of hosts a sync of the disk for each write would be most of the match's time. The first write to
// arrive starts a goroutine that commits it; those that arrive meanwhile form that goroutine's next group.

const (
	// maxGroupSize bounds the writes in one transaction, and so how long it locks the match's row.
	maxGroupSize = 256
	// groupTimeout bounds a group's transaction, which no caller's context can end.
	groupTimeout = 2 * time.Minute
)

// pendingWrite is a write that waits for its commit.
type pendingWrite struct {
	*journalWrite
	// refusal fails it alone. Any other error fails its whole group.
	refusal error
	done    chan error
}

// commitQueues holds the writes that wait for each match.
type commitQueues struct {
	mu sync.Mutex
	// waiting has an entry for a match's key, even an empty one, exactly while a goroutine commits its writes.
	waiting map[int64][]*pendingWrite
}

// add queues a write, and reports whether the caller must start the goroutine that commits it.
func (c *commitQueues) add(matchKey int64, write *pendingWrite) (mustStart bool) {
	c.mu.Lock()
	defer c.mu.Unlock()

	if c.waiting == nil {
		c.waiting = map[int64][]*pendingWrite{}
	}
	queue, started := c.waiting[matchKey]
	c.waiting[matchKey] = append(queue, write)
	return !started
}

// nextGroup takes the writes to commit next. If it returns none, the goroutine that commits them must end.
func (c *commitQueues) nextGroup(matchKey int64) []*pendingWrite {
	c.mu.Lock()
	defer c.mu.Unlock()

	queue := c.waiting[matchKey]
	if len(queue) == 0 {
		delete(c.waiting, matchKey)
		return nil
	}
	size := min(maxGroupSize, len(queue))
	c.waiting[matchKey] = queue[size:]
	return queue[:size]
}

// groupCommit commits a write to a host's journal along with those that are waiting on the same match. If the
// context ends first, the write may yet be committed.
func (s *Journals) groupCommit(ctx context.Context, write *journalWrite) error {
	host := write.host
	if err := ctx.Err(); err != nil {
		return err
	}

	pending := &pendingWrite{journalWrite: write, done: make(chan error, 1)}
	mustStart := s.commitQueues.add(host.MatchKey, pending)
	if mustStart {
		go s.commitUntilIdle(context.WithoutCancel(ctx), host)
	}

	select {
	case err := <-pending.done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// commitUntilIdle commits one group after another for a host's match, until no write is waiting.
func (s *Journals) commitUntilIdle(ctx context.Context, host matches.Host) {
	for {
		group := s.commitQueues.nextGroup(host.MatchKey)
		if len(group) == 0 {
			return
		}

		err := parallel.Guard(func() error { return s.commitOneGroup(ctx, host, group) })
		for _, pending := range group {
			if err != nil {
				pending.done <- err
			} else {
				pending.done <- pending.refusal
			}
		}
	}
}

// commitOneGroup runs a group's writes in one transaction, and notes the refusal of each that refuses.
func (s *Journals) commitOneGroup(ctx context.Context, host matches.Host, group []*pendingWrite) error {
	ctx, cancel := context.WithTimeout(ctx, groupTimeout)
	defer cancel()

	err := s.Write(ctx, "write to a journal", func(tx *database.Tx) error {
		state, reopenings, err := matches.MatchState(ctx, tx, host, s.ForUpdate)
		if err != nil {
			return err
		}

		return s.writeGroup(ctx, tx, state, reopenings, group)
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return database.ErrSilent
	}
	return err
}

// writeGroup writes a group's queries and answers, for a match whose row is locked. If the journal already has an
// answer to one of the queries, it does not say to which, so the whole group fails with errRaced and each tries again.
func (s *Journals) writeGroup(ctx context.Context, tx *database.Tx, state pb.State, reopenings int64, group []*pendingWrite) error {
	var queries, answers []*database.JournalEntry
	var answering []*journalWrite
	answered := map[int64]bool{} // by the key of the query
	for _, pending := range group {
		switch {
		case pending.host.Reopenings != reopenings:
			pending.refusal = matches.ErrReopened
		case matches.Ended(state):
			pending.refusal = matchEndedError(pending.host, state)
		case slices.ContainsFunc(pending.answers, func(e *database.JournalEntry) bool { return answered[e.Key] }):
			pending.refusal = errRaced
		case len(pending.answers) > 0:
			for _, answer := range pending.answers {
				answered[answer.Key] = true
			}
			answers = append(answers, pending.answers...)
			answering = append(answering, pending.journalWrite)
		default:
			for _, query := range pending.queries {
				query.Key = 0 // which a try that was rolled back may have set
			}
			queries = append(queries, pending.queries...)
			tx.HandOver(database.QueriesFor(pending.host.Key), pending.queries)
		}
	}
	recorded, err := s.writeJournal(ctx, tx, queries, answers)
	if err != nil {
		return err
	}
	if recorded < int64(len(answers)) {
		return errRaced
	}
	if len(answering) > 0 { // An answer is progress, though a run may die before any heartbeat says so.
		const forgive = `UPDATE matches SET rescues = 0 WHERE key = $1 AND rescues > 0`
		if _, err := tx.ExecContext(ctx, forgive, answering[0].host.MatchKey); err != nil {
			return err
		}
	}
	return s.announceAnswers(ctx, tx, answering, state)
}

// announceAnswers wakes each host's own calls if it has more to answer. Otherwise it wakes the run that waits
// for it, or queues the match if that is parked.
func (s *Journals) announceAnswers(ctx context.Context, tx *database.Tx, writes []*journalWrite, state pb.State) error {
	if len(writes) == 0 {
		return nil
	}
	keys := make([]any, len(writes))
	for i, write := range writes {
		keys[i] = write.host.Key
	}
	awaited, err := database.QueryColumn[int64](ctx, tx, `SELECT key FROM hosts WHERE key IN (`+database.Placeholders(len(keys), 1)+`)
		AND (SELECT key FROM queries WHERE host_key = hosts.key AND answer IS NULL ORDER BY key LIMIT 1) IS NOT NULL`, keys...)
	if err != nil {
		return err
	}
	anyHasFinished := false
	for _, write := range writes {
		if slices.Contains(awaited, write.host.Key) {
			tx.MarkChanged(database.QueriesFor(write.host.Key))
		} else {
			tx.HandOver(database.AnswersFrom(write.host.Key), write.answers)
			anyHasFinished = true
		}
	}
	if anyHasFinished && state == pb.State_STATE_WAITING {
		return s.Enqueue(ctx, tx, writes[0].host.MatchKey)
	}
	return nil
}
