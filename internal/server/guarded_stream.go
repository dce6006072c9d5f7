package server

import (
	"context"
	"time"

	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/service"
)

// transport carries one call's messages: a grpcTransport over the network, or an inProcessTransport from the gateway.
type transport interface {
	// receive waits for the client's next message, and returns io.EOF after the last.
	receive() (receivedMessage, error)

	// These are as in grpc.ServerStream.
	SendMsg(message any) error
	SetHeader(metadata.MD) error
	SendHeader(metadata.MD) error
	SetTrailer(metadata.MD)
}

// receivedMessage is a client's message before the limits on its size have been checked.
type receivedMessage interface {
	// unpack checks the message against the limits of a method's policy, reserves memory for it in the context's
	// share if that has one, and then fills an empty message from it.
	unpack(ctx context.Context, into proto.Message, config *Config, policy policy) error
}

// encodedMessage is a receivedMessage in binary protobuf.
type encodedMessage []byte

func (m encodedMessage) unpack(ctx context.Context, into proto.Message, config *Config, policy policy) error {
	size, err := m.checkSize(into, config, policy)
	if err != nil {
		return err
	}
	if err := memory.ShareOf(ctx).Grow(memory.ForMarket(size.Bytes, size.Units())); err != nil {
		return err
	}
	return decode.Binary(m, into)
}

// checkSize returns an error if the message is too long, or would decode to too many entries of the given message's type.
func (m encodedMessage) checkSize(ofType proto.Message, config *Config, policy policy) (decode.Size, error) {
	byteLimit, entryLimit := config.sizeLimits(policy.takesLargeMessages())
	if err := byteLimit.Check(int64(len(m))); err != nil {
		return decode.Size{}, err
	}
	size, census := decode.SizeOfBinary(m, ofType.ProtoReflect().Descriptor())
	if err := size.Check(entryLimit); err != nil {
		return size, err
	}
	if policy.takesLargeMessages() && size.NeedsCensus(&config.Limits) {
		return size, census.Check(&config.Limits)
	}
	return size, nil
}

// streamContext gives a stream the Context method that gRPC's interfaces ask for.
type streamContext struct {
	ctx context.Context //nolint:containedctx // a stream carries its own
}

func (s streamContext) Context() context.Context { return s.ctx }

// guardedStream is the grpc.ServerStream that a handler sees. It bounds the size of what a client sends, and the
// time that the client takes to send and to receive.
type guardedStream struct {
	transport
	streamContext
	*interceptor
	policy policy

	pastFirstMessage bool
	// sendErr fails every send after one has failed, since a send that timed out may still be under way.
	sendErr error
}

func (s *guardedStream) RecvMsg(into any) error {
	// The client of a long-lived call must send its first message in time, and may then be idle.
	var timeout <-chan time.Time
	mayIdle := s.policy.longLived && s.pastFirstMessage
	if !mayIdle {
		timeout = time.After(s.config.ClientTimeout)
	}
	s.pastFirstMessage = true

	var received receivedMessage
	done := inBackground(func() error {
		var err error
		received, err = s.receive()
		return err
	})

	// gRPC does not say how long a message is until it has read it all. So memory cannot be reserved before,
	// and instead a call that is still receiving gives way if it has run short.
	var lookAtMemory <-chan time.Time
	if s.policy.holdsInstance {
		s.receiving.Add(1)
		defer s.receiving.Add(-1)
		ticker := time.NewTicker(memoryCheckInterval)
		defer ticker.Stop()
		lookAtMemory = ticker.C
	}
	for {
		select {
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-timeout:
			return s.clientTimeout("sending a message")
		case <-lookAtMemory:
			if len(done) == 0 && s.receiving.Load() > 1 && s.memory.IsOverdrawn() {
				return s.memory.Busy()
			}
		case err := <-done:
			if err != nil {
				return err
			}
			return received.unpack(s.ctx, into.(proto.Message), s.config, s.policy)
		}
	}
}

// memoryCheckInterval is long enough that a small message is never refused for memory.
const memoryCheckInterval = 50 * time.Millisecond

// SendMsg does not heed the context, so that a call that is being ended can still give its last reply.
func (s *guardedStream) SendMsg(message any) error {
	if s.sendErr != nil {
		return s.sendErr
	}

	done := inBackground(func() error { return s.transport.SendMsg(message) })
	select {
	case err := <-done:
		s.sendErr = err
	case <-time.After(s.config.ClientTimeout):
		s.sendErr = s.clientTimeout("taking a reply")
	}
	return s.sendErr
}

func (s *guardedStream) clientTimeout(what string) error {
	return &service.TimeoutError{What: what, Flag: "client-timeout", After: s.config.ClientTimeout}
}

// inBackground runs a send or a receive, which cannot be interrupted, so that its caller can stop waiting for it.
// One that is abandoned returns when the call ends.
func inBackground(operation func() error) <-chan error {
	done := make(chan error, 1)
	go func() { done <- parallel.Guard(operation) }()
	return done
}
