// Package memory admits work against one budget, so that calls and stored matches together fit a server's memory.
//
// Work reserves what it is estimated to need before it allocates. Small work is never counted or refused. Work that
// is larger than the whole budget is let in alone, since the estimates err on the high side.
package memory

import (
	"context"
	"runtime/metrics"
	"sync"

	"github.com/matchd/matchd/internal/limits"
)

// Budget is the memory that all work shares. It is safe for concurrent use.
type Budget struct {
	limit limits.Limit
	// OnShortage, if set before any use, is asked to release whatever is only cached.
	OnShortage func()

	mu       sync.Mutex
	reserved int64
	byOwner  map[string]int64 // of what is reserved
	byPart   map[string]int64 // likewise
	freed    chan struct{}    // nil while nobody waits
}

// NewBudget returns a budget of a limit's bytes.
func NewBudget(limit limits.Limit) *Budget {
	return &Budget{limit: limit, byOwner: map[string]int64{}, byPart: map[string]int64{}}
}

// Reserved returns the bytes that work now holds.
func (b *Budget) Reserved() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.reserved
}

// Freed returns a channel that is closed when memory is next given back, or Wake is called.
func (b *Budget) Freed() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.freed == nil {
		b.freed = make(chan struct{})
	}
	return b.freed
}

// Wake has all who wait for memory look again.
func (b *Budget) Wake() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.wake()
}

func (b *Budget) wake() {
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}

// Busy returns the error of work that has to wait for memory.
func (b *Budget) Busy() error { return &limits.Error{Limit: b.limit, Busy: true} }

// IsOverdrawn reports whether more than the budget was in use at the last collection, reserved or not.
func (b *Budget) IsOverdrawn() bool {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64()) > float64(b.limit.Value)
}

// smallShares says how little is small work: this many such fill the budget. --max-concurrent-solves bounds their number.
const smallShares = 512

// Share is what one piece of work holds of a budget. A nil share takes anything.
type Share struct {
	budget *Budget
	owner  string // empty for the server's own work
	part   Part
	// The budget's lock guards these.
	needed   int64
	counted  int64 // which is 0 while it needs little
	released bool
}

// NewShare returns an empty share, which must be released.
func (b *Budget) NewShare() *Share { return &Share{budget: b} }

// NewShareOf is NewShare for a caller's work. Beyond their first share, a caller gets half of what the others leave.
// The owner is empty for work that no one caller is behind.
func (b *Budget) NewShareOf(owner string, part Part) *Share {
	return &Share{budget: b, owner: owner, part: part}
}

// Part is as much of a budget as some work may hold together, beyond its first share. A Share of 0 is all of it.
type Part struct {
	Name  string
	Share float64
}

// passesPart reports whether a share would take its part past its bound. The caller holds the budget's lock.
func (s *Share) passesPart(other *Share, needed int64) bool {
	held := s.budget.byPart[s.part.Name] - s.counted
	if other != nil && other.part.Name == s.part.Name {
		held -= other.counted
	}
	return s.part.Share > 0 && held > 0 && float64(held+needed) > s.part.Share*float64(s.budget.limit.Value)
}

// Grow adds to a share. If there is no room it returns a *limits.Error and empties the share, so that of several
// that grow together, the last always gets through.
func (s *Share) Grow(bytes int64) error { return s.GrowBeside(nil, bytes) }

// GrowBeside is Grow for work that depends on another share, and so counts as alone if only that one is held.
func (s *Share) GrowBeside(other *Share, bytes int64) error {
	if s == nil || s.tryGrow(other, bytes, false) {
		return nil
	}
	if s.budget.OnShortage != nil {
		s.budget.OnShortage()
	}
	if s.tryGrow(other, bytes, true) {
		return nil
	}
	return s.budget.Busy()
}

func (s *Share) tryGrow(other *Share, bytes int64, isLastTry bool) bool {
	b := s.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	needed := s.needed + bytes
	if s.released || needed <= b.limit.Value/smallShares {
		s.needed = needed
		return true
	}
	byOthers := b.reserved - s.counted
	isAlone := byOthers == 0 || other != nil && byOthers == other.counted
	ownOthers := b.byOwner[s.owner] - s.counted
	isOverFairShare := s.owner != "" && ownOthers > 0 && 2*(ownOthers+needed) > b.limit.Value-(byOthers-ownOthers)
	if !isAlone && (byOthers+needed > b.limit.Value || isOverFairShare || s.passesPart(other, needed)) {
		if isLastTry {
			s.set(0)
		}
		return false
	}
	s.set(needed)
	return true
}

func (s *Share) set(bytes int64) {
	if bytes < s.counted {
		s.budget.wake()
	}
	s.budget.reserved += bytes - s.counted
	s.budget.byPart[s.part.Name] += bytes - s.counted
	s.budget.byOwner[s.owner] += bytes - s.counted
	if s.budget.byOwner[s.owner] == 0 {
		delete(s.budget.byOwner, s.owner)
	}
	s.counted = bytes
	s.needed = bytes
}

// Release gives a share back for good.
func (s *Share) Release() {
	s.budget.mu.Lock()
	defer s.budget.mu.Unlock()
	s.set(0)
	s.released = true
}

type shareKey struct{}

// WithShare returns a context that carries a call's share.
func WithShare(ctx context.Context, share *Share) context.Context {
	return context.WithValue(ctx, shareKey{}, share)
}

// ShareOf returns the context's share, or nil.
func ShareOf(ctx context.Context) *Share {
	share, _ := ctx.Value(shareKey{}).(*Share)
	return share
}
