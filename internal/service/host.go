package service

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/journal"
	"github.com/matchd/matchd/internal/store/matches"
)

// hostStream is one HostOracle call. It holds one batch for each hospital at most, however slow the host.
type hostStream struct {
	*Service
	stream  grpc.BidiStreamingServer[pb.HostOracleRequest, pb.HostOracleResponse]
	hosts   map[string]*streamedHost
	sending sync.Mutex
}

// streamedHost is one hospital on a stream.
type streamedHost struct {
	matches.Host
	// sent is the last batch sent, until the first answers to it come.
	sent atomic.Pointer[journal.Batch]
	// answered is the last batch that one message has answered whole.
	answered atomic.Pointer[journal.Batch]
}

// HostOracle implements the RPC.
func (s *Service) HostOracle(stream grpc.BidiStreamingServer[pb.HostOracleRequest, pb.HostOracleResponse]) error {
	h := &hostStream{Service: s, stream: stream, hosts: map[string]*streamedHost{}}
	if err := h.greet(); err != nil {
		return err
	}
	s.Metrics.ConnectedHosts.Inc()
	defer s.Metrics.ConnectedHosts.Dec()

	ctx, stop := context.WithCancelCause(stream.Context())
	var feeders sync.WaitGroup
	defer feeders.Wait()
	defer stop(nil)
	for _, host := range h.hosts {
		feeders.Go(func() { stop(parallel.Guard(func() error { return h.feed(ctx, host) })) })
	}
	requests := make(chan *pb.HostOracleRequest)
	go func() { // Recv ends only when this call returns
		for {
			request, err := stream.Recv()
			if err != nil {
				stop(err)
				return
			}
			select {
			case requests <- request:
			case <-ctx.Done():
				return
			}
		}
	}()
	for {
		select {
		case request := <-requests:
			if err := h.receive(stream.Context(), request); err != nil { // even the last answers get their receipt
				return unlessEOF(err)
			}
		case <-ctx.Done():
			return unlessEOF(context.Cause(ctx))
		}
	}
}

// unlessEOF returns nil for io.EOF, with which a stream ends in good order, and any other error as it is.
func unlessEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// greet reads the hello, and finds the hospitals that the stream speaks for.
func (h *hostStream) greet() error {
	first, err := h.stream.Recv()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	hello := first.GetHello()
	if len(hello.GetHospitals()) == 0 {
		return problem.Missing.Says("must come first, with the match's id and at least one {hospital}").In("hello")
	}
	for _, hospital := range slices.Compact(slices.Sorted(slices.Values(hello.GetHospitals()))) {
		host, err := h.host(h.stream.Context(), hello.GetMatchId(), hospital)
		if err != nil {
			return err
		}
		h.hosts[hospital] = &streamedHost{Host: host}
	}
	return nil
}

func (h *hostStream) send(response *pb.HostOracleResponse) error {
	h.sending.Lock()
	defer h.sending.Unlock()
	return h.stream.Send(response)
}

// feed sends a hospital its batches, and returns io.EOF when the match has ended.
func (h *hostStream) feed(ctx context.Context, host *streamedHost) error {
	changes := h.store(ctx).Subscribe(database.QueriesFor(host.Key), database.StateOf(host.MatchKey))
	defer changes.Close()
	last := &journal.Batch{}
	for {
		next, done, err := h.nextBatch(ctx, host, last, changes)
		if err != nil {
			return err
		}
		if done {
			return io.EOF
		}
		if len(next.Queries) > 0 {
			last = next
			host.sent.Store(next)
			batch := &pb.QueryBatch{Hospital: host.Hospital, Queries: next.Queries}
			if err := h.send(&pb.HostOracleResponse{Kind: &pb.HostOracleResponse_Queries{Queries: batch}}); err != nil {
				return err
			}
		}
		if err := changes.Wait(ctx); err != nil {
			return err
		}
	}
}

// nextBatch returns what to send a host after the last batch, which may be nothing, or done once its match has ended.
// It reads the database, unless that batch is known to be answered and the next has been handed over in memory.
func (h *hostStream) nextBatch(
	ctx context.Context, host *streamedHost, last *journal.Batch, changes *database.Subscription,
) (_ *journal.Batch, done bool, _ error) {
	handed := journal.TakeQueries(changes, last, batchQueries)
	if host.answered.Load() != last {
		return h.unanswered(ctx, host.Host, last.Queries)
	}
	if handed == nil {
		return h.unanswered(ctx, host.Host, nil)
	}
	return handed, false, auth.CallerOf(ctx).Recheck(ctx)
}

// receive records a batch of answers and sends its receipt. It returns io.EOF if the match has ended.
func (h *hostStream) receive(ctx context.Context, request *pb.HostOracleRequest) error {
	batch := request.GetAnswers()
	if batch == nil {
		return problem.Missing.Says("must be in every message after the hello").In("answers")
	}
	receipt := &pb.Receipt{Hospital: batch.GetHospital()}
	if receipt.GetHospital() == "" && len(h.hosts) == 1 {
		receipt.Hospital = slices.Collect(maps.Keys(h.hosts))[0]
	}
	err := h.recordAnswers(ctx, receipt.GetHospital(), batch.GetAnswers())
	problems, refused := errors.AsType[*problem.Error](err)
	switch {
	case refused:
		for _, p := range problems.Problems {
			receipt.Refusals = append(receipt.Refusals, p.Text())
		}
	case database.CauseOf(err) == database.WrongState:
		// This cannot be left to feed, which may not look until the match has been retried. It would then wait for
		// these answers, while the host waited for their receipt.
		return io.EOF
	case err != nil:
		return err
	default:
		receipt.Accepted = int32(len(batch.GetAnswers()))
	}
	return h.send(&pb.HostOracleResponse{Kind: &pb.HostOracleResponse_Receipt{Receipt: receipt}})
}

func (h *hostStream) recordAnswers(ctx context.Context, hospital string, answers []*pb.Answer) error {
	if err := auth.CallerOf(ctx).Recheck(ctx); err != nil {
		return err
	}
	host, greeted := h.hosts[hospital]
	if !greeted {
		return problem.UnknownID.Says(`"{id}" was not in the hello`, hospital).In("hospital")
	}
	sent := host.sent.Swap(nil)
	if err := h.answer(ctx, host.Host, answers, sent); err != nil {
		return err
	}
	isSame := func(q *pb.Query, a *pb.Answer) bool { return q.GetId() == a.GetId() }
	if sent != nil && slices.EqualFunc(sent.Queries, answers, isSame) {
		host.answered.Store(sent)
	}
	return nil
}
