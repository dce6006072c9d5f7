package server

import (
	"context"
	"errors"
	"io"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/service"
)

// inProcessConn is the gateway's connection to the service. Its calls pass the interceptor and run the same handlers
// as calls over gRPC, but their messages are handed over in memory, and are neither encoded nor copied. So, as gRPC
// itself requires, nobody may change a message after sending it.
//
// A call has exactly one request, since the one REST route that streams from the client has a transport of its own.
type inProcessConn struct {
	interceptor *interceptor
	handlers    map[string]func(grpc.ServerStream) error // by the method's full name

	mu      sync.Mutex
	closed  bool
	cancels map[*inProcessStream]context.CancelFunc // for each call in progress
	running sync.WaitGroup
}

func newInProcessConn(interceptor *interceptor) *inProcessConn {
	return &inProcessConn{
		interceptor: interceptor, handlers: map[string]func(grpc.ServerStream) error{}, cancels: map[*inProcessStream]context.CancelFunc{},
	}
}

// RegisterService implements grpc.ServiceRegistrar. Call it before the first call.
func (c *inProcessConn) RegisterService(service *grpc.ServiceDesc, implementation any) {
	for _, method := range methodsAsStreams(service) {
		c.handlers[fullMethodName(service, method)] = func(guarded grpc.ServerStream) error { return method.Handler(implementation, guarded) }
	}
}

// Invoke makes a unary call, which is a stream with one reply.
func (c *inProcessConn) Invoke(ctx context.Context, method string, request, reply any, _ ...grpc.CallOption) error {
	stream, err := c.NewStream(ctx, nil, method)
	if err != nil {
		return err
	}
	if err := stream.SendMsg(request); err != nil {
		return err
	}
	if err := stream.RecvMsg(reply); err != nil {
		return err
	}

	// Waiting for the end means that the call is recorded, and counts against no limit, when its client has the reply.
	if err := stream.RecvMsg(reply); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// NewStream prepares a call, which starts when it is sent its request.
func (c *inProcessConn) NewStream(ctx context.Context, _ *grpc.StreamDesc, method string, _ ...grpc.CallOption) (grpc.ClientStream, error) {
	if c.handlers[method] == nil {
		return nil, status.Errorf(codes.Unimplemented, "%s cannot be called over REST", method)
	}
	if err := ctx.Err(); err != nil {
		return nil, status.FromContextError(err).Err()
	}

	return &inProcessStream{
		streamContext: streamContext{ctx},
		conn:          c,
		method:        method,
		replies:       make(chan proto.Message),
		ended:         make(chan struct{}),
	}, nil
}

// start runs a call in a goroutine of its own.
func (c *inProcessConn) start(stream *inProcessStream, request proto.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return service.Status(service.ErrShuttingDown, maxRESTStatusBytes).Err()
	}

	ctx, cancel := context.WithCancel(stream.Context())
	c.cancels[stream] = cancel
	c.running.Go(func() {
		defer cancel()
		stream.err = c.serve(ctx, stream, request)
		close(stream.ended)

		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.cancels, stream)
	})
	return nil
}

func (c *inProcessConn) serve(ctx context.Context, stream *inProcessStream, request proto.Message) error {
	return c.interceptor.serve(ctx, incomingCall{
		method:         stream.method,
		caller:         new(auth.CallerOf(ctx)),
		maxStatusBytes: maxRESTStatusBytes,
		transport:      &inProcessTransport{streamContext: streamContext{ctx}, request: request, replies: stream.replies},
		handler:        c.handlers[stream.method],
	})
}

// close cancels the calls in progress, waits for their handlers to return, and refuses any more. An HTTP server
// that is closed by force waits for none, and they must not outlive the store.
func (c *inProcessConn) close() {
	c.mu.Lock()
	c.closed = true
	for _, cancel := range c.cancels {
		cancel()
	}
	c.mu.Unlock()

	c.running.Wait()
}

// inProcessStream is the gateway's end of a call.
type inProcessStream struct {
	streamContext
	conn   *inProcessConn
	method string

	// replies has no buffer, so a handler goes no faster than its client, and no reply is left over at the end.
	replies chan proto.Message
	// ended is closed when the call has ended, and err is then its status.
	ended chan struct{}
	err   error
}

// SendMsg starts the call with its one request.
func (s *inProcessStream) SendMsg(request any) error {
	return s.conn.start(s, request.(proto.Message))
}

// RecvMsg waits for the next reply. After the last it returns the call's error, or io.EOF if it succeeded.
func (s *inProcessStream) RecvMsg(into any) error {
	select {
	case reply := <-s.replies:
		shallowCopy(into.(proto.Message), reply)
		return nil
	case <-s.ended:
		if s.err != nil {
			return s.err
		}
		return io.EOF
	case <-s.ctx.Done():
		return status.FromContextError(s.ctx.Err()).Err()
	}
}

func (*inProcessStream) CloseSend() error             { return nil }
func (*inProcessStream) Header() (metadata.MD, error) { return metadata.MD{}, nil }
func (*inProcessStream) Trailer() metadata.MD         { return nil }

// inProcessTransport is the handler's end of a call.
type inProcessTransport struct {
	noMetadata
	streamContext
	request proto.Message // nil once it has been received
	replies chan<- proto.Message
}

func (t *inProcessTransport) receive() (receivedMessage, error) {
	if t.request == nil {
		return nil, io.EOF
	}
	received := decodedMessage{t.request}
	t.request = nil
	return received, nil
}

func (t *inProcessTransport) SendMsg(reply any) error {
	select {
	case t.replies <- reply.(proto.Message):
		return nil
	case <-t.ctx.Done():
		return t.ctx.Err()
	}
}

// noMetadata is part of a transport. The gateway passes no metadata on to its clients, so this drops it.
type noMetadata struct{}

func (noMetadata) SetHeader(metadata.MD) error  { return nil }
func (noMetadata) SendHeader(metadata.MD) error { return nil }
func (noMetadata) SetTrailer(metadata.MD)       {}

// decodedMessage is a receivedMessage that the gateway has decoded from JSON.
type decodedMessage struct{ message proto.Message }

func (m decodedMessage) unpack(_ context.Context, into proto.Message, config *Config, policy policy) error {
	// restGuard has reserved its memory, and held the JSON to the limits of its caller, not knowing the method. A
	// method for hosts has a host's lower limits even for an operator, so it is encoded to be measured as over gRPC.
	if auth.Host.May(policy.method) {
		encoded, err := proto.Marshal(m.message)
		if err != nil {
			return err
		}
		if _, err := encodedMessage(encoded).checkSize(into, config, policy); err != nil {
			return err
		}
	}

	shallowCopy(into, m.message)
	return nil
}

// shallowCopy sets the fields of an empty message to those of another of its type. The two then share their
// lists, maps and inner messages, so the cost does not depend on their size.
func shallowCopy(into, from proto.Message) {
	target := into.ProtoReflect()
	from.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		target.Set(field, value)
		return true
	})
}
