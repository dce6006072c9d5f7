package server

import (
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	_ "google.golang.org/grpc/encoding/gzip" // lets clients compress
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
)

// interceptedServer is a gRPC server on which every service stands behind the interceptor.
type interceptedServer struct {
	*grpc.Server
	interceptor *interceptor
	door        door
}

func newGRPC(g *interceptor, d door, implementation pb.MatchServiceServer, options ...grpc.ServerOption) interceptedServer {
	server := interceptedServer{interceptor: g, door: d, Server: grpc.NewServer(append(options,
		grpc.ForceServerCodecV2(rawCodec{encoding.GetCodecV2(protocodec.Name)}),
		// grpc-go refuses a message past its own bound in its own words, so that bound is set above
		// the limit, to leave most refusals to the one that names the flag.
		grpc.MaxRecvMsgSize(int(min(2*g.config.Limits.RequestBytes.Value+4<<20, limits.Most))),
	)...)}
	pb.RegisterMatchServiceServer(server, implementation)
	return server
}

// RegisterService registers every method as a stream, which for a unary one is the same on the wire.
// A unary interceptor would run only after its request had been read and decoded; this way the interceptor
// sees every call first, so that a stranger or one call too many costs no memory.
func (s interceptedServer) RegisterService(service *grpc.ServiceDesc, implementation any) {
	intercepted := *service
	intercepted.Methods = nil
	intercepted.Streams = slices.Clone(service.Streams)
	for _, method := range service.Methods {
		intercepted.Streams = append(intercepted.Streams, grpc.StreamDesc{StreamName: method.MethodName, Handler: func(server any, stream grpc.ServerStream) error {
			response, err := method.Handler(server, stream.Context(), stream.RecvMsg, nil)
			if err != nil {
				return err
			}
			return stream.SendMsg(response)
		}})
	}
	for i, method := range intercepted.Streams {
		name := "/" + service.ServiceName + "/" + method.StreamName
		intercepted.Streams[i].Handler = func(server any, stream grpc.ServerStream) error {
			return s.interceptor.serve(s.door, name, stream, func(stream grpc.ServerStream) error { return method.Handler(server, stream) })
		}
	}
	s.Server.RegisterService(&intercepted, implementation)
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
