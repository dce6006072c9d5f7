package server

import (
	"context"
	"errors"
	"path"
	"strings"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server/access"
	"github.com/matchd/matchd/internal/server/metrics"
	"github.com/matchd/matchd/internal/service"
	"github.com/matchd/matchd/internal/store"
)

// interceptor is what every call passes, through either door: it is identified, admitted, timed and logged.
type interceptor struct {
	config  *Config
	guard   *access.Guard
	metrics *metrics.Metrics
	log     *zap.Logger
	// draining ends when a shutdown begins.
	draining context.Context //nolint:containedctx // outlives every call

	outage *outageSignal

	solves, streams, perHost concurrencyLimiter
}

// door is the way a call came in.
type door uint8

const (
	grpcDoor door = iota
	restDoor      // the gateway's connection, inside this process
)

// policy says who may call a method and what it counts against. The zero policy, which a new method
// has, lets in operators only.
type policy struct {
	open  bool // to anyone
	hosts bool // a host token will do
	heavy bool // it holds a whole instance in memory
	lasts bool // it stays open, waiting
	alone bool // it works without the database
}

var policies = map[string]policy{
	pb.MatchService_Solve_FullMethodName:                 {heavy: true, alone: true},
	pb.MatchService_Choose_FullMethodName:                {heavy: true, alone: true},
	pb.MatchService_CheckStability_FullMethodName:        {heavy: true, alone: true},
	pb.MatchService_CheckSubstitutability_FullMethodName: {heavy: true, alone: true},
	pb.MatchService_ImportInstance_FullMethodName:        {heavy: true},
	pb.MatchService_CreateInstance_FullMethodName:        {heavy: true},
	pb.MatchService_UploadInstance_FullMethodName:        {heavy: true},
	pb.MatchService_DownloadInstance_FullMethodName:      {heavy: true},
	pb.MatchService_Explain_FullMethodName:               {heavy: true},
	pb.MatchService_ExportMatch_FullMethodName:           {heavy: true},
	pb.MatchService_WatchMatch_FullMethodName:            {lasts: true},
	pb.MatchService_HostOracle_FullMethodName:            {hosts: true, lasts: true},
	pb.MatchService_ListQueries_FullMethodName:           {hosts: true, lasts: true},
	pb.MatchService_AnswerQueries_FullMethodName:         {hosts: true},
}

func policyOf(method string) policy {
	switch {
	case strings.HasPrefix(method, "/grpc.health.v1.Health/"):
		return policy{open: true, alone: true, lasts: strings.HasSuffix(method, "/Watch")}
	case strings.HasPrefix(method, "/grpc.reflection."):
		return policy{hosts: true, alone: true, lasts: true}
	default:
		return policies[method]
	}
}

// maxStatusBytes is how large an error may be at each door. The gateway has no limit on headers.
var maxStatusBytes = [...]int{grpcDoor: 7000, restDoor: 1 << 20}

func (g *interceptor) serve(d door, method string, stream grpc.ServerStream, handle func(grpc.ServerStream) error) error {
	start := time.Now()
	ctx := stream.Context()
	header := func(name string) string { return strings.Join(metadata.ValueFromIncomingContext(ctx, name), ",") }
	address := header(peerHeader)
	if p, known := peer.FromContext(ctx); known && d == grpcDoor {
		address = p.Addr.String()
	}
	r := policyOf(method)
	if !r.alone {
		var release func()
		ctx, release = g.outage.bind(ctx)
		defer release()
	}
	caller, err := g.guard.Identify(ctx, header("authorization"), address)
	switch {
	case r.open:
		err = nil
	case err == nil && caller.Host != nil && !r.hosts:
		err = access.ErrDenied
	}
	if err == nil {
		err = parallel.Guard(func() error { return g.admit(access.WithCaller(ctx, caller), r, stream, handle) })
	}
	err = withCause(ctx, err)
	s := service.Status(err, maxStatusBytes[d])
	g.observe(path.Base(method), caller, s.Code(), err, time.Since(start))
	return s.Err()
}

func (g *interceptor) admit(ctx context.Context, r policy, stream grpc.ServerStream, handle func(grpc.ServerStream) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if host := access.CallerOf(ctx).Host; host != nil {
		release, err := g.perHost.acquire(host.Key, g.config.HostCalls) // so that one hospital cannot use up what all share
		if err != nil {
			return err
		}
		defer release()
	}
	switch {
	case r.heavy:
		release, err := g.solves.acquire(0, g.config.Solves)
		if err != nil {
			return err
		}
		defer release()
		timeout := g.config.SolveTimeout
		defer time.AfterFunc(timeout, func() {
			cancel(&service.TimeoutError{What: "the call, where a stored match would have no deadline,", Flag: "solve-timeout", After: timeout})
		}).Stop()
	case r.lasts:
		release, err := g.streams.acquire(map[bool]int64{true: 1}[r.open], g.config.Streams) // strangers must not crowd out hosts
		if err != nil {
			return err
		}
		defer release()
		defer context.AfterFunc(g.draining, func() { cancel(service.ErrShuttingDown) })()
	}
	return withCause(ctx, handle(&guardedStream{ServerStream: stream, ctx: ctx, config: g.config, policy: r}))
}

// withCause replaces a cancellation by what caused it.
func withCause(ctx context.Context, err error) error {
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// observe never logs an error that a client caused, since its message may quote a ranking.
func (g *interceptor) observe(method string, caller access.Caller, code codes.Code, err error, took time.Duration) {
	g.metrics.RPCs.WithLabelValues(method, code.String()).Inc()
	g.metrics.RPCDuration.WithLabelValues(method).Observe(took.Seconds())
	level := zap.DebugLevel
	fields := []zap.Field{
		zap.String("method", method), zap.Stringer("code", code), zap.Duration("took", took), zap.String("by", caller.Name), zap.String("from", caller.Address),
	}
	switch cause := store.CauseOf(err); {
	case code == codes.Internal:
		level = zap.ErrorLevel
		fields = append(fields, zap.Error(err))
		if p, panicked := errors.AsType[*parallel.PanicError](err); panicked {
			fields = append(fields, zap.ByteString("stack", p.Stack))
		}
	case cause == store.Unavailable, cause == store.DiskFull:
		level = zap.WarnLevel
		fields = append(fields, zap.Error(err))
	case code == codes.Unauthenticated, code == codes.PermissionDenied:
		level = zap.InfoLevel
	}
	g.log.Log(level, "call", fields...)
}
