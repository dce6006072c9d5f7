package remote

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/anypb"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/terminal"
)

// retryNotices reports retries, but not every one.
type retryNotices struct {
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

// whenFree repeats a call for as long as the server is busy.
func (n *retryNotices) whenFree(ctx context.Context, call func() error) error {
	for {
		err := call()
		refusal := status.Convert(err)
		if refusal.Code() != codes.ResourceExhausted || !slices.ContainsFunc(refusal.Proto().GetDetails(), isRetryInfo) {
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

// CopyChunks writes a streamed file. A server that is busy says so before the first chunk.
func CopyChunks(ctx context.Context, w io.Writer, start func() (ChunkStream, error)) error {
	return new(retryNotices).whenFree(ctx, func() error {
		stream, err := start()
		if err != nil {
			return err
		}
		for {
			chunk, err := stream.Recv()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return err
			}
			if _, err := w.Write(chunk.GetData()); err != nil {
				return err
			}
		}
	})
}
