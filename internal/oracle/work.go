package oracle

import "context"

// Work is a budget of search steps, which a cancelled context also ends. It counts steps and not
// time, so that a result is the same on any machine.
type Work struct {
	done <-chan struct{}
	left int64
}

// NewWork returns a budget of the given steps.
func NewWork(ctx context.Context, steps int64) *Work { return &Work{done: ctx.Done(), left: steps} }

// Spend takes steps from the budget, and reports whether it had them.
func (w *Work) Spend(steps int) bool {
	w.left -= int64(steps)
	if w.IsCancelled() {
		w.left = -1
	}
	return w.left >= 0
}

// IsCancelled reports whether the context has ended, for work that costs no steps.
func (w *Work) IsCancelled() bool {
	select {
	case <-w.done:
		return true
	default:
		return false
	}
}

// Left returns the steps that remain.
func (w *Work) Left() int64 { return max(w.left, 0) }

// Within calls f with at most the given steps of this budget, and charges what it used.
func (w *Work) Within(steps int64, f func(part *Work)) {
	part := Work{done: w.done, left: min(steps, w.left)}
	before := part.left
	f(&part)
	w.left -= before - part.left
}

// ShareOfSteps returns one hospital's part of a budget that the given number of hospitals need. The parts
// are fixed beforehand, so that no result depends on which hospital ran first. None is over an eighth,
// so that one hopeless search in a small market ends soon.
func ShareOfSteps(steps int64, hospitals int) int64 { return steps / int64(max(hospitals, 8)) }
