package engine

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/matchd/matchd/internal/parallel"
)

// run is the state that both proposing sides share. A round costs time for its active hospitals only.
type run struct {
	Result
	market *Market
	active []int32 // the hospitals that have a turn in the next round
	turns  []turn
}

// turn is one hospital's part in a round.
type turn struct {
	hospital              int32
	inbox, added, dropped []int32
}

type chooseFunc func(context.Context, Chooser, *turn) error

// bulk is how many doctors a round must move before quick hospitals are worth waking another core.
const bulk = 2048

func newRun(m *Market) *run {
	r := &run{market: m, turns: make([]turn, 0, len(m.Hospitals))}
	r.Hospital = make([]int32, len(m.Start)-1)
	for d := range r.Hospital {
		r.Hospital[d] = Unplaced
	}
	slab := make([]int32, len(m.Applications))
	for h := range m.Hospitals {
		size := len(m.Hospitals[h].Pool)
		m.Hospitals[h].inbox = slab[:0:size]
		slab = slab[size:]
	}
	return r
}

// post puts a doctor in a hospital's inbox for the next round.
func (r *run) post(a Application) {
	h := &r.market.Hospitals[a.Hospital]
	if len(h.inbox) == 0 {
		r.active = append(r.active, a.Hospital)
	}
	h.inbox = append(h.inbox, a.Index)
}

// round gives each active hospital its turn. The turns are valid until the next post.
func (r *run) round(ctx context.Context, choose chooseFunc) ([]turn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r.turns = r.turns[:0]
	load := 0
	remote := false
	for _, number := range r.active {
		h := &r.market.Hospitals[number]
		r.turns = append(r.turns, turn{hospital: number, inbox: h.inbox})
		load += 1 + len(h.inbox)
		h.inbox = h.inbox[:0]
		h.Turns = h.Turns + 1
		if h.Pace == Quick {
			r.QuickTurns++
		} else {
			load = load + bulk
			remote = remote || h.Pace == Remote
		}
	}
	r.active = r.active[:0]
	r.Rounds++
	if remote || load >= bulk && len(r.turns) > 1 {
		return r.turns, r.concurrently(ctx, choose)
	}
	for i := range r.turns {
		if err := choose(ctx, r.market.Hospitals[r.turns[i].hospital].Chooser, &r.turns[i]); err != nil {
			return nil, err
		}
	}
	return r.turns, nil
}

func (r *run) concurrently(parent context.Context, choose chooseFunc) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	var suspended atomic.Bool
	take := func(t *turn) error {
		err := parallel.Guard(func() error { return choose(ctx, r.market.Hospitals[t.hospital].Chooser, t) })
		if errors.Is(err, ErrSuspended) {
			suspended.Store(true)
			return nil
		} else if err != nil {
			cancel(err)
		}
		return err
	}
	isRemote := func(i int) bool { return r.market.Hospitals[r.turns[i].hospital].Pace == Remote }
	tasks := []func() error{func() error {
		return parallel.Each(len(r.turns), func(i int) error {
			if isRemote(i) {
				return nil
			}
			return take(&r.turns[i])
		})
	}}
	for i := range r.turns {
		if isRemote(i) {
			tasks = append(tasks, func() error { return take(&r.turns[i]) })
		}
	}
	switch err := parallel.All(tasks...); {
	case parent.Err() != nil:
		return parent.Err()
	case err != nil:
		return context.Cause(ctx) // the first error, not a cancellation that it caused
	case suspended.Load():
		return ErrSuspended
	}
	return nil
}

// sortActive puts the turns in the order of the hospitals' memory, if there are enough to pay for a pass over all.
func (r *run) sortActive() {
	if 16*len(r.active) < len(r.market.Hospitals) {
		return
	}
	r.active = r.active[:0]
	for h := range r.market.Hospitals {
		if len(r.market.Hospitals[h].inbox) > 0 {
			r.active = append(r.active, int32(h))
		}
	}
}
