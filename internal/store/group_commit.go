package store

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/parallel"
)

// commitQueues lets one match's hosts share a commit. Their writes take turns on the match's row in any
// case, and with hundreds of hosts a sync of the disk for each would be most of the match's time.
type commitQueues struct {
	mu      sync.Mutex
	waiting map[int64][]*pendingWrite // a match has an entry while its writes are being committed
}

type pendingWrite struct {
	write journalWrite
	done  chan error
}

// journalWrite is given the state of the match, whose row is locked. If it refuses, with an
// *invalid.Error or for the state, it must not have written anything.
type journalWrite func(ctx context.Context, tx *transaction, state pb.State) error

// groupCommit commits a write to a host's journal along with those that are waiting on the same match.
func (s *Store) groupCommit(ctx context.Context, h Host, write journalWrite) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	g := &s.commitQueues
	m := &pendingWrite{write, make(chan error, 1)}
	g.mu.Lock()
	waiting, busy := g.waiting[h.MatchKey]
	g.waiting[h.MatchKey] = append(waiting, m)
	if !busy {
		go s.commitGroups(context.WithoutCancel(ctx), h)
	}
	g.mu.Unlock()
	select {
	case err := <-m.done:
		return err
	case <-ctx.Done():
		return ctx.Err() // the write may yet be committed, which its caller must allow for in any case
	}
}

func (s *Store) commitGroups(ctx context.Context, h Host) {
	const most = 256
	for g := &s.commitQueues; ; {
		g.mu.Lock()
		members := g.waiting[h.MatchKey]
		if len(members) == 0 {
			delete(g.waiting, h.MatchKey)
			g.mu.Unlock()
			return
		}
		members, g.waiting[h.MatchKey] = members[:min(most, len(members))], members[min(most, len(members)):]
		g.mu.Unlock()
		refusals := make([]error, len(members))
		err := parallel.Guard(func() error { return s.commitGroup(ctx, h, members, refusals) })
		for i, m := range members {
			m.done <- cmp.Or(err, refusals[i])
		}
	}
}

func (s *Store) commitGroup(ctx context.Context, h Host, members []*pendingWrite, refusals []error) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	err := s.write(ctx, func(tx *transaction) error {
		state, err := stateOf(ctx, tx, h, s.forUpdate)
		for i := 0; err == nil && i < len(members); i++ {
			err = members[i].write(ctx, tx, state)
			if errors.As(err, new(*invalid.Error)) || CauseOf(err) == WrongState {
				refusals[i] = err
				err = nil
			}
			if state == pb.State_STATE_WAITING && slices.Contains(tx.changed, StateOf(h.MatchKey)) {
				state = pb.State_STATE_QUEUED // by that write
			}
		}
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return ErrSilent
	}
	return err
}
