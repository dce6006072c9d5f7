package server

import (
	"cmp"
	"context"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	_ "google.golang.org/grpc/encoding/gzip" // lets clients compress
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/decode"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/service"
)

// gatedServer is a gRPC server on which every service stands behind the gate.
type gatedServer struct {
	*grpc.Server
	gate *gate
	door door
}

func newGRPC(g *gate, d door, implementation pb.MatchServiceServer, options ...grpc.ServerOption) gatedServer {
	server := gatedServer{gate: g, door: d, Server: grpc.NewServer(append(options,
		grpc.ForceServerCodecV2(rawCodec{encoding.GetCodecV2(protocodec.Name)}),
		// grpc-go refuses a message past its own bound in its own words, so that bound is set above
		// the limit, to leave most refusals to the one that names the flag.
		grpc.MaxRecvMsgSize(int(min(2*g.config.Limits.RequestBytes.Value+4<<20, limits.Most))),
	)...)}
	pb.RegisterMatchServiceServer(server, implementation)
	return server
}

// RegisterService registers every method as a stream, which for a unary one is the same on the wire.
// A unary interceptor would run only after its request had been read and decoded; this way the gate
// sees every call first, so that a stranger or one call too many costs no memory.
func (s gatedServer) RegisterService(service *grpc.ServiceDesc, implementation any) {
	gated := *service
	gated.Methods, gated.Streams = nil, slices.Clone(service.Streams)
	for _, method := range service.Methods {
		gated.Streams = append(gated.Streams, grpc.StreamDesc{StreamName: method.MethodName, Handler: func(server any, stream grpc.ServerStream) error {
			response, err := method.Handler(server, stream.Context(), stream.RecvMsg, nil)
			if err != nil {
				return err
			}
			return stream.SendMsg(response)
		}})
	}
	for i, method := range gated.Streams {
		name := "/" + service.ServiceName + "/" + method.StreamName
		gated.Streams[i].Handler = func(server any, stream grpc.ServerStream) error {
			return s.gate.serve(s.door, name, stream, func(stream grpc.ServerStream) error { return method.Handler(server, stream) })
		}
	}
	s.Server.RegisterService(&gated, implementation)
}

// raw is a message that has not been decoded.
type raw []byte

// rawCodec hands a message over undecoded if asked to. An error from a codec reaches the client as
// INTERNAL, so decoding is done outside it.
type rawCodec struct{ encoding.CodecV2 }

func (c rawCodec) Unmarshal(data mem.BufferSlice, into any) error {
	if bytes, isRaw := into.(*raw); isRaw {
		*bytes = data.Materialize()
		return nil
	}
	return c.CodecV2.Unmarshal(data, into)
}

// guardedStream bounds the size of what a client sends, and the time it takes to send and to receive.
type guardedStream struct {
	grpc.ServerStream
	ctx    context.Context //nolint:containedctx // a stream carries its own
	config *Config
	// mayIdle lets the client be silent between messages, after its first.
	mayIdle, heard bool
	// unsent sticks, since a send that timed out may still be under way.
	unsent error
}

func (s *guardedStream) Context() context.Context { return s.ctx }

func (s *guardedStream) RecvMsg(into any) error {
	data := new(raw)
	receive := func() error { return s.ServerStream.RecvMsg(data) }
	var err error
	if s.mayIdle && s.heard {
		err = receive()
	} else {
		err = s.inTime("sending a message", receive)
	}
	if s.heard = true; err != nil {
		return err
	}
	message, _ := into.(proto.Message)
	l := &s.config.Limits
	if err := cmp.Or(l.RequestBytes.Check(int64(len(*data))), decode.WeighBinary(*data, message.ProtoReflect().Descriptor(), l.Entries)); err != nil {
		return err
	}
	return decode.Binary(*data, message)
}

func (s *guardedStream) SendMsg(message any) error {
	if s.unsent == nil {
		s.unsent = s.inTime("taking a reply", func() error { return s.ServerStream.SendMsg(message) })
	}
	return s.unsent
}

// inTime gives up on f after the client timeout. f itself returns once the call has.
func (s *guardedStream) inTime(what string, f func() error) error {
	done := make(chan error, 1)
	go func() { done <- parallel.Guard(f) }()
	timer := time.NewTimer(s.config.ClientTimeout)
	defer timer.Stop()
	select {
	case err := <-done:
		return err
	case <-timer.C:
		return &service.TimeoutError{What: what, Flag: "client-timeout", After: s.config.ClientTimeout}
	}
}
