package solver

import (
	"context"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// RunTimeoutError says that a run took longer than its options allow. It is a context.DeadlineExceeded.
type RunTimeoutError struct{ After time.Duration }

func (e *RunTimeoutError) Error() string {
	return "the run took longer than " + e.After.String() + " (runTimeout, --run-timeout)"
}

func (*RunTimeoutError) Unwrap() error { return context.DeadlineExceeded }

// IsValidTimeout reports whether a timeout is either not given or positive.
func IsValidTimeout(timeout *durationpb.Duration) bool {
	return timeout == nil || timeout.IsValid() && timeout.AsDuration() > 0
}

// WithRunTimeout is the solver's one use of the clock. It can end a run, but never change a result.
func WithRunTimeout(ctx context.Context, o *pb.Options) (context.Context, context.CancelFunc) {
	if o.GetRunTimeout() == nil {
		return ctx, func() {}
	}
	timeout := o.GetRunTimeout().AsDuration()
	return context.WithTimeoutCause(ctx, timeout, &RunTimeoutError{timeout})
}
