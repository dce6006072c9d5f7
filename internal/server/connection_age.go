package server

import (
	"context"
	"time"

	"google.golang.org/grpc/stats"
)

// At --max-connection-age gRPC asks a client to connect again, and after a grace it closes the connection. A proxy
// passes that on as a reset, which its client takes for an internal error. So a stream is ended just before, with a
// status that says to connect again.

// connectionClock notes in each call's context when its connection was made.
type connectionClock struct{}

type connectedAtKey struct{}

func (connectionClock) TagConn(ctx context.Context, _ *stats.ConnTagInfo) context.Context {
	return context.WithValue(ctx, connectedAtKey{}, time.Now())
}

func (connectionClock) TagRPC(ctx context.Context, _ *stats.RPCTagInfo) context.Context { return ctx }
func (connectionClock) HandleConn(context.Context, stats.ConnStats)                     {}
func (connectionClock) HandleRPC(context.Context, stats.RPCStats)                       {}

// streamDeadline returns when to end a stream that starts now, if its connection will be closed for its age.
func streamDeadline(ctx context.Context, config *Config) (end time.Time, isAging bool) {
	connectedAt, isAging := ctx.Value(connectedAtKey{}).(time.Time)
	if !isAging {
		return time.Time{}, false
	}
	// gRPC varies the age by a tenth either way. The grace has not begun, since no stream starts during it.
	earliestGrace := max(0, time.Until(connectedAt.Add(config.MaxConnectionAge/10*9)))
	return time.Now().Add(earliestGrace + config.SolveTimeout/10*9), true
}
