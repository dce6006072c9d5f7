package server

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/service"
)

// guardedStream bounds the size of what a client sends, and the time it takes to send and to receive.
type guardedStream struct {
	grpc.ServerStream
	ctx    context.Context //nolint:containedctx // a stream carries its own
	config *Config
	policy policy
	heard  bool
	// unsent sticks, since a send that timed out may still be under way.
	unsent error
}

func (s *guardedStream) Context() context.Context { return s.ctx }

func (s *guardedStream) RecvMsg(into any) error {
	data := new(raw)
	mayIdle := s.policy.lasts && s.heard
	s.heard = true
	if err := s.await(s.ctx.Done(), !mayIdle, "sending a message", func() error { return s.ServerStream.RecvMsg(data) }); err != nil {
		return err
	}
	message, _ := into.(proto.Message)
	bytes, entries := s.config.sizeLimits(s.policy.hosts || s.policy.open)
	if err := cmp.Or(bytes.Check(int64(len(*data))), decode.WeighBinary(*data, message.ProtoReflect().Descriptor(), entries)); err != nil {
		return err
	}
	return decode.Binary(*data, message)
}

// SendMsg does not heed the context, so that a call that is being ended can still give its last reply.
func (s *guardedStream) SendMsg(message any) error {
	if s.unsent == nil {
		s.unsent = s.await(nil, true, "taking a reply", func() error { return s.ServerStream.SendMsg(message) })
	}
	return s.unsent
}

// await gives up on f when ended is closed or, if timed, after the client timeout. f itself returns once the call has.
func (s *guardedStream) await(ended <-chan struct{}, timed bool, what string, f func() error) error {
	done := make(chan error, 1)
	go func() { done <- parallel.Guard(f) }()
	var timeout <-chan time.Time
	if timed {
		timeout = time.After(s.config.ClientTimeout)
	}
	select {
	case err := <-done:
		return err
	case <-ended:
		return context.Cause(s.ctx)
	case <-timeout:
		return &service.TimeoutError{What: what, Flag: "client-timeout", After: s.config.ClientTimeout}
	}
}
