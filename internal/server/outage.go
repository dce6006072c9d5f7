package server

import (
	"context"
	"sync"

	"github.com/matchd/matchd/internal/store/database"
)

// outageSignal ends the calls that need the database while that is silent. A database that has frozen returns
// no error, so they would otherwise wait for ever.
type outageSignal struct {
	mu sync.Mutex
	// ctx is cancelled when an outage begins, and replaced when it ends.
	ctx    context.Context //nolint:containedctx // outlives every call
	cancel context.CancelFunc
}

func newOutageSignal() *outageSignal {
	signal := &outageSignal{}
	signal.ctx, signal.cancel = context.WithCancel(context.Background())
	return signal
}

// begin starts an outage.
func (o *outageSignal) begin() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.cancel()
}

// end ends the outage, if there is one.
func (o *outageSignal) end() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.ctx.Err() != nil {
		o.ctx, o.cancel = context.WithCancel(context.Background())
	}
}

// bind returns a context that is also cancelled, with database.ErrSilent as its cause, if there is an outage now or
// before release is called.
func (o *outageSignal) bind(ctx context.Context) (bound context.Context, release func()) {
	o.mu.Lock()
	defer o.mu.Unlock()

	bound, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(o.ctx, func() { cancel(database.ErrSilent) })
	return bound, func() {
		stop()
		cancel(nil)
	}
}
