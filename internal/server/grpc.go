package server

import (
	"slices"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	_ "google.golang.org/grpc/encoding/gzip" // lets clients compress
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/tracing"
)

// maxGRPCStatusBytes is how large an error may be over gRPC. It travels in headers, of which many clients take
// only 8 KiB in all.
const maxGRPCStatusBytes = 7000

// interceptedServer is a gRPC server on which every call to every service passes the interceptor.
type interceptedServer struct {
	*grpc.Server
	interceptor *interceptor
}

func newInterceptedServer(interceptor *interceptor, options ...grpc.ServerOption) interceptedServer {
	// grpc-go refuses a message past its own bound in its own words. That bound is set well above the limit, even
	// a low one, so that most refusals are left to the check that names the flag.
	maxMessageBytes := min(2*interceptor.config.Limits.RequestBytes.Value+4<<20, limits.Most)
	options = append(options,
		grpc.MaxRecvMsgSize(int(maxMessageBytes)),
		grpc.ForceServerCodecV2(deferringCodec{encoding.GetCodecV2(protocodec.Name)}),
	)
	return interceptedServer{Server: grpc.NewServer(options...), interceptor: interceptor}
}

// RegisterService registers every method as a stream, which for a unary one is the same on the wire.
// gRPC's own unary interceptors run only after the request has been read and decoded. This way the
// interceptor sees every call first, so that a stranger or one call too many costs no memory.
func (s interceptedServer) RegisterService(service *grpc.ServiceDesc, implementation any) {
	intercepted := *service
	intercepted.Methods = nil
	intercepted.Streams = methodsAsStreams(service)
	for i, method := range intercepted.Streams {
		intercepted.Streams[i].Handler = s.intercept(fullMethodName(service, method), method.Handler)
	}
	s.Server.RegisterService(&intercepted, implementation)
}

// intercept puts a handler behind the interceptor.
func (s interceptedServer) intercept(method string, handler grpc.StreamHandler) grpc.StreamHandler {
	return func(implementation any, stream grpc.ServerStream) error {
		ctx := stream.Context()
		ctx = tracing.WithParent(ctx, strings.Join(metadata.ValueFromIncomingContext(ctx, tracing.Header), ","))
		call := incomingCall{
			method:         method,
			authorization:  strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), ","),
			maxStatusBytes: maxGRPCStatusBytes,
			transport:      grpcTransport{stream},
			handler:        func(guarded grpc.ServerStream) error { return handler(implementation, guarded) },
		}
		if client, known := peer.FromContext(ctx); known {
			call.address = client.Addr.String()
		}
		return s.interceptor.serve(ctx, call)
	}
}

// methodsAsStreams describes all of a service's methods as streams, the unary ones included.
func methodsAsStreams(service *grpc.ServiceDesc) []grpc.StreamDesc {
	streams := slices.Clone(service.Streams)
	for _, method := range service.Methods {
		handler := func(implementation any, stream grpc.ServerStream) error {
			reply, err := method.Handler(implementation, stream.Context(), stream.RecvMsg, nil)
			if err != nil {
				return err
			}
			return stream.SendMsg(reply)
		}
		streams = append(streams, grpc.StreamDesc{StreamName: method.MethodName, Handler: handler})
	}
	return streams
}

func fullMethodName(service *grpc.ServiceDesc, method grpc.StreamDesc) string {
	return "/" + service.ServiceName + "/" + method.StreamName
}

// grpcTransport is the transport of a call from a gRPC client.
type grpcTransport struct{ grpc.ServerStream }

func (t grpcTransport) receive() (receivedMessage, error) {
	var message encodedMessage
	if err := t.RecvMsg(&message); err != nil {
		return nil, err
	}
	return message, nil
}

// deferringCodec hands over an encodedMessage without decoding it. An error from a codec reaches the client as
// INTERNAL, so decoding, which bad input can fail, is done outside it.
type deferringCodec struct{ encoding.CodecV2 }

func (c deferringCodec) Unmarshal(data mem.BufferSlice, into any) error {
	if message, isEncoded := into.(*encodedMessage); isEncoded {
		*message = data.Materialize()
		return nil
	}
	return c.CodecV2.Unmarshal(data, into)
}
