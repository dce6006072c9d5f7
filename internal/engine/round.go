package engine

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
)

// run is the state that both proposing sides share. A round costs time for its active hospitals only.
type run struct {
	Progress
	market     *Market
	hospitals  []Hospital
	hospitalOf []int32
	placedBy   []int32 // by doctor: their application, or -1. It is nil where their hospital says which.
	active     []int32 // the hospitals that have a turn in the next round
	turns      []turn
}

// turn is one hospital's part in a round.
type turn struct {
	hospital              int32
	chooser               oracle.Chooser // at hand, so that another core need not take the hospital's memory from this one
	inbox, added, dropped []int32
}

type chooseFunc func(context.Context, oracle.Chooser, *turn) error

// bulk is how many doctors a round must move before quick hospitals are worth waking another core.
// Instant ones need instantsPerQuick times as many.
const (
	bulk             = 2048
	instantsPerQuick = 32
)

func newRun(m *Market, hospitals []Hospital) *run {
	r := &run{
		market:     m,
		hospitals:  hospitals,
		hospitalOf: slices.Repeat([]int32{market.Unplaced}, len(m.Doctors)),
		turns:      make([]turn, 0, len(hospitals)),
	}
	for h, pool := range m.Pools {
		hospitals[h].pool = pool
	}
	for group := len(m.Pools); group < len(hospitals); group++ {
		r.joinPools(int32(group))
	}
	// Few hospitals hear from more of their pool than this in one round, and the inbox of one that does grows.
	const share = 4
	slab := make([]int32, len(m.Applications)/share)
	for h := range hospitals {
		size := len(hospitals[h].pool) / share
		hospitals[h].inbox = slab[:0:size]
		slab = slab[size:]
	}
	return r
}

// joinPools moves the pools of a group's members to the group.
func (r *run) joinPools(number int32) {
	group := &r.hospitals[number]
	size := 0
	for _, h := range group.Members {
		size += len(r.hospitals[h].pool)
	}
	group.pool = make([]Applicant, 0, size)
	for _, h := range group.Members {
		member := &r.hospitals[h]
		member.inGroup = true
		member.group = number
		member.firstIndex = int32(len(group.pool))
		group.pool = append(group.pool, member.pool...)
		member.pool = nil
	}
}

// post puts a doctor in a hospital's inbox for the next round.
func (r *run) post(a Application) {
	h := &r.hospitals[a.Hospital]
	if h.inGroup {
		a = Application{Hospital: h.group, Index: h.firstIndex + a.Index}
		h = &r.hospitals[a.Hospital]
	}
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
	anyRemote := false
	for _, number := range r.active {
		h := &r.hospitals[number]
		r.turns = append(r.turns, turn{hospital: number, chooser: h.Chooser, inbox: h.inbox})
		moved := 1 + len(h.inbox)
		h.inbox = h.inbox[:0]
		h.Turns++
		switch h.Pace {
		case Instant:
			r.QuickTurns++
			load += moved
		case Quick:
			r.QuickTurns++
			load += instantsPerQuick * moved
		case Slow:
			load += instantsPerQuick * bulk
		case Remote:
			anyRemote = true
		}
	}
	r.active = r.active[:0]
	r.Rounds++

	if anyRemote || load >= instantsPerQuick*bulk && len(r.turns) > 1 {
		return r.turns, r.takeTurnsConcurrently(ctx, choose, anyRemote)
	}
	for i := range r.turns {
		if err := choose(ctx, r.turns[i].chooser, &r.turns[i]); err != nil {
			return nil, err
		}
	}
	return r.turns, nil
}

// sortActive puts the hospitals in the order of their memory, if there are enough to pay for a pass over all.
func (r *run) sortActive() {
	const worthSorting = 16 // if one hospital in this many is active
	if worthSorting*len(r.active) < len(r.hospitals) {
		return
	}
	r.active = r.active[:0]
	for h := range r.hospitals {
		if len(r.hospitals[h].inbox) > 0 {
			r.active = append(r.active, int32(h))
		}
	}
}

// takeTurnsConcurrently shares the local hospitals among the cores, and gives each remote one a goroutine.
func (r *run) takeTurnsConcurrently(parent context.Context, choose chooseFunc, anyRemote bool) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	var suspended atomic.Bool
	take := func(t *turn) error {
		err := parallel.Guard(func() error { return choose(ctx, t.chooser, t) })
		if errors.Is(err, ErrSuspended) {
			suspended.Store(true)
			return nil
		}
		if err != nil {
			cancel(err)
		}
		return err
	}
	isRemote := func(i int) bool { return anyRemote && r.hospitals[r.turns[i].hospital].Pace == Remote }
	takeLocal := func() error {
		return parallel.Each(len(r.turns), func(i int) error {
			if isRemote(i) {
				return nil
			}
			return take(&r.turns[i])
		})
	}
	tasks := []func() error{takeLocal}
	for i := range r.turns {
		if isRemote(i) {
			tasks = append(tasks, func() error { return take(&r.turns[i]) })
		}
	}

	err := parallel.All(tasks...)
	switch {
	case parent.Err() != nil:
		return parent.Err()
	case err != nil:
		return context.Cause(ctx) // the first error, not a cancellation that it caused
	case suspended.Load():
		return ErrSuspended
	default:
		return nil
	}
}
