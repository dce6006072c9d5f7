package server

import (
	"context"
	"errors"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	spancodes "go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/metrics"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/service"
	"github.com/matchd/matchd/internal/store/database"
)

// interceptor is what every call passes, over gRPC or REST. It identifies the caller, admits the call within
// the limits, turns its error into a status, and records it in the metrics and the log.
type interceptor struct {
	config        *Config
	authenticator auth.Authenticator
	metrics       *metrics.Metrics
	log           *zap.Logger
	tracer        trace.Tracer
	outage        *outageSignal
	memory        *memory.Budget
	// draining is cancelled when the server stops taking calls.
	draining context.Context //nolint:containedctx // outlives every call

	// Each pair has a limit each, so that small calls and strangers neither crowd others out nor are crowded out.
	solves, smallSolves    sharedLimiter
	streams, publicStreams sharedLimiter
	hostCalls              concurrencyLimiter
	rates                  callRates
	guesses                guessLimiter
	// receiving counts the calls that are waiting for a message that may be large.
	receiving atomic.Int64
}

// incomingCall is a call whose handler has not run yet.
type incomingCall struct {
	method        string // in full, as /package.Service/Method
	authorization string
	address       string
	// caller is set if a REST request has been identified already.
	caller *auth.Caller
	// maxStatusBytes is how large an error the client can be sent.
	maxStatusBytes int

	transport transport
	handler   func(grpc.ServerStream) error
}

// serve runs a call, and returns its status as an error.
func (i *interceptor) serve(ctx context.Context, call incomingCall) error {
	start := time.Now()
	ctx, span := i.tracer.Start(ctx, strings.TrimPrefix(call.method, "/"), trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()
	caller, err := i.authoriseAndRun(ctx, call)

	status := service.Status(err, call.maxStatusBytes)
	span.SetAttributes(attribute.String("matchd.tenant", string(caller.Tenant.ID)), attribute.Int("rpc.grpc.status_code", int(status.Code())))
	if err != nil {
		span.SetStatus(spancodes.Error, status.Code().String())
	}
	i.observe(path.Base(call.method), caller, status.Code(), err, time.Since(start))
	return status.Err()
}

// authoriseAndRun returns the caller even with an error, for the log.
func (i *interceptor) authoriseAndRun(ctx context.Context, call incomingCall) (auth.Caller, error) {
	policy := policyOf(call.method)
	if !policy.stateless {
		var release func()
		ctx, release = i.outage.bind(ctx)
		defer release()
	}

	caller, err := i.identify(ctx, call)
	if err != nil && !auth.Stranger.May(call.method) {
		return caller, withCause(ctx, err)
	}
	if err := caller.Role.Authorise(call.method); err != nil {
		return caller, err
	}

	err = parallel.Guard(func() error { return i.runWithinLimits(auth.WithCaller(ctx, caller), policy, call) })
	return caller, withCause(ctx, err)
}

// identify returns a call's caller, and counts the call against the rate of their tenant, or its address's failed attempts.
func (i *interceptor) identify(ctx context.Context, call incomingCall) (auth.Caller, error) {
	if call.caller != nil {
		return *call.caller, nil
	}
	if err := i.guesses.admit(call.address, call.authorization, i.config.FailedSignIns); err != nil {
		return auth.Caller{Address: call.address}, err
	}
	caller, err := auth.Identify(ctx, i.authenticator, call.authorization, call.address)
	switch {
	case errors.Is(err, auth.ErrUnauthenticated):
		if refusal := i.guesses.fail(call.address, call.authorization, i.config.FailedSignIns); refusal != nil {
			return caller, refusal
		}
		return caller, err
	case err != nil:
		return caller, err
	default:
		return caller, i.rates.admit(caller.Tenant)
	}
}

// runWithinLimits runs a call's handler if there is room for it, and cancels it when its policy says so.
func (i *interceptor) runWithinLimits(ctx context.Context, policy policy, call incomingCall) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	// Each host and participant has a limit of their own, so that one cannot use up what all share.
	caller := auth.CallerOf(ctx)
	if group := groupOf(caller); group != 0 {
		release, err := i.hostCalls.acquire(group, i.config.HostCalls)
		if err != nil {
			return err
		}
		defer release()
	}

	switch {
	case policy.holdsInstance:
		solves := &i.solves
		if policy.isSmall {
			solves = &i.smallSolves
		}
		release, err := solves.acquire(caller.Identity, i.config.Solves)
		if err != nil {
			return err
		}
		defer release()

		timer := time.AfterFunc(i.config.SolveTimeout, func() {
			const what = "the call, where a stored match would have no deadline,"
			cancel(&service.TimeoutError{What: what, Flag: "solve-timeout", After: i.config.SolveTimeout})
		})
		defer timer.Stop()
		if memory.ShareOf(ctx) == nil { // a REST call has had one since its body was read
			share := i.newShare(caller)
			defer share.Release()
			ctx = memory.WithShare(ctx, share)
		}

	case policy.longLived:
		streams := &i.streams
		if auth.Stranger.May(call.method) {
			streams = &i.publicStreams
		}
		release, err := streams.acquire(caller.Identity, i.config.Streams)
		if err != nil {
			return err
		}
		defer release()

		stop := context.AfterFunc(i.draining, func() { cancel(service.ErrShuttingDown) })
		defer stop()
		if end, isAging := streamDeadline(ctx, i.config); isAging {
			timer := time.AfterFunc(time.Until(end), func() { cancel(service.ErrConnectionAged) })
			defer timer.Stop()
		}
	}

	stream := &guardedStream{transport: call.transport, streamContext: streamContext{ctx}, interceptor: i, policy: policy}
	return withCause(ctx, call.handler(stream))
}

// newShare returns a call's share of the memory, which counts toward its caller's.
func (i *interceptor) newShare(caller auth.Caller) *memory.Share {
	if !caller.IsKnown() {
		return i.memory.NewShare()
	}
	return i.memory.NewShareOf(caller.Name, caller.Tenant.Memory())
}

// withCause replaces a cancellation by what caused it, and returns any other error, or nil, as it is.
func withCause(ctx context.Context, err error) error {
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// observe records a finished call. It never logs an error that a client caused, since its message may quote a ranking.
func (i *interceptor) observe(method string, caller auth.Caller, code codes.Code, err error, took time.Duration) {
	i.metrics.RPCs.WithLabelValues(method, code.String()).Inc()
	i.metrics.RPCDuration.WithLabelValues(method).Observe(took.Seconds())

	level := zap.DebugLevel
	fields := append([]zap.Field{zap.String("method", method), zap.Stringer("code", code), zap.Duration("took", took)}, caller.LogFields()...)
	cause := database.CauseOf(err)
	switch {
	case code == codes.Internal:
		level = zap.ErrorLevel
		fields = append(fields, zap.Error(err))
		if panicErr, panicked := errors.AsType[*parallel.PanicError](err); panicked {
			fields = append(fields, zap.ByteString("stack", panicErr.Stack))
		}
	case cause == database.Unavailable, cause == database.DiskFull:
		level = zap.WarnLevel
		fields = append(fields, zap.Error(err))
	case code == codes.Unauthenticated, code == codes.PermissionDenied:
		level = zap.InfoLevel
	}
	i.log.Log(level, "call", fields...)
}
