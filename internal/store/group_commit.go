package store

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/parallel"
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

// journalWrite is given the state of the match, whose row is locked. It may refuse, with an *invalid.Error or
// for the state, which fails it alone; it must then have written nothing. Any other error fails its whole group.
type journalWrite func(ctx context.Context, tx *transaction, state pb.State) error

// pendingWrite is a write that waits for its commit.
type pendingWrite struct {
	write   journalWrite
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
func (s *Store) groupCommit(ctx context.Context, host Host, write journalWrite) error {
	if err := ctx.Err(); err != nil {
		return err
	}

	pending := &pendingWrite{write: write, done: make(chan error, 1)}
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
func (s *Store) commitUntilIdle(ctx context.Context, host Host) {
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
func (s *Store) commitOneGroup(ctx context.Context, host Host, group []*pendingWrite) error {
	ctx, cancel := context.WithTimeout(ctx, groupTimeout)
	defer cancel()

	err := s.write(ctx, func(tx *transaction) error {
		state, err := matchState(ctx, tx, host, s.forUpdate)
		if err != nil {
			return err
		}

		for _, pending := range group {
			err := pending.write(ctx, tx, state)
			if isRefusal(err) {
				pending.refusal = err
				continue
			}
			if err != nil {
				return err
			}

			// The only change of state that a write makes is to queue a waiting match. Later writes must see
			// that, or they would queue it again.
			if state == pb.State_STATE_WAITING && slices.Contains(tx.changed, StateOf(host.MatchKey)) {
				state = pb.State_STATE_QUEUED
			}
		}
		return nil
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return ErrSilent
	}
	return err
}

func isRefusal(err error) bool {
	_, isInvalid := errors.AsType[*invalid.Error](err)
	return isInvalid || CauseOf(err) == WrongState
}
