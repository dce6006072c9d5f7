package remote

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/anypb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
)

// These are how long a call is tried again while the server is away, as in the Python and TypeScript packages. One
// that has never replied is more likely a wrong address.
const (
	connectFor = 10 * time.Second
	retryFor   = time.Minute
)

// retryNotices tries calls again, and reports that, but not every time.
type retryNotices struct {
	hasReplied atomic.Bool

	mu sync.Mutex
	at time.Time // of the last notice
}

func (n *retryNotices) tell(err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if time.Since(n.at) > 30*time.Second {
		n.at = time.Now()
		terminal.Tell("retrying", status.Convert(err).Message())
	}
}

// whenFree repeats a call for as long as the server is busy, and for a while if it is away.
func (n *retryNotices) whenFree(ctx context.Context, call func() error) error {
	var awaySince time.Time
	for {
		err := call()
		refusal := status.Convert(err)
		if refusal.Code() != codes.Unavailable || len(refusal.Details()) > 0 {
			n.hasReplied.Store(true)
		}
		switch refusal.Code() {
		case codes.Unavailable:
			awaySince = cmp.Or(awaySince, time.Now())
			if away := time.Since(awaySince); away > retryFor || away > connectFor && !n.hasReplied.Load() {
				return err
			}
		case codes.ResourceExhausted:
			if !slices.ContainsFunc(refusal.Proto().GetDetails(), isRetryInfo) {
				return err
			}
		default:
			return err
		}
		n.tell(err)
		select {
		case <-ctx.Done():
			return err
		case <-time.After(time.Second):
		}
	}
}

func isRetryInfo(detail *anypb.Any) bool { return detail.MessageIs(&errdetails.RetryInfo{}) }

// callWhenFree is a grpc.UnaryClientInterceptor.
func (n *retryNotices) callWhenFree(
	ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption,
) error {
	return n.whenFree(ctx, func() error { return invoke(ctx, method, request, reply, conn, options...) })
}

// ChunkStream is a file that a server is sending.
type ChunkStream = grpc.ServerStreamingClient[pb.Chunk]

// CopyChunks writes a streamed file. It tries again only until the first chunk, since what is written cannot be taken back.
func CopyChunks(ctx context.Context, w io.Writer, start func() (ChunkStream, error)) error {
	var stream ChunkStream
	var chunk *pb.Chunk
	err := new(retryNotices).whenFree(ctx, func() (err error) {
		stream, err = start()
		if err == nil {
			chunk, err = stream.Recv()
		}
		return err
	})
	for ; err == nil; chunk, err = stream.Recv() {
		if _, err := w.Write(chunk.GetData()); err != nil {
			return err
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
