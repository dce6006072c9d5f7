package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.opentelemetry.io/otel/trace/noop"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/metrics"
)

// fakeService runs a test's own handlers.
type fakeService struct {
	pb.UnimplementedMatchServiceServer
	solve func(context.Context, *pb.SolveRequest) (*pb.Match, error)
	watch func(grpc.ServerStreamingServer[pb.Match]) error
}

func (s fakeService) Solve(ctx context.Context, request *pb.SolveRequest) (*pb.Match, error) {
	return s.solve(ctx, request)
}

func (s fakeService) WatchMatch(_ *pb.WatchMatchRequest, stream grpc.ServerStreamingServer[pb.Match]) error {
	return s.watch(stream)
}

// connectInProcess returns a connection to a service, behind an interceptor with the default configuration.
func connectInProcess(t *testing.T, implementation fakeService) *inProcessConn {
	t.Helper()
	config := DefaultConfig()

	conn := newInProcessConn(&interceptor{
		config:   &config,
		tracer:   noop.Tracer{},
		metrics:  metrics.New(),
		log:      zap.NewNop(),
		outage:   newOutageSignal(),
		memory:   memory.NewBudget(limits.Limit{Value: 1 << 40}),
		draining: t.Context(),
	})
	pb.RegisterMatchServiceServer(conn, implementation)
	t.Cleanup(conn.close)
	return conn
}

func TestARESTBodyIsDecodedOnce(t *testing.T) {
	var doctorID string
	conn := connectInProcess(t, fakeService{solve: func(_ context.Context, request *pb.SolveRequest) (*pb.Match, error) {
		doctorID = request.GetInstance().GetDoctors()[0].GetId()
		return &pb.Match{}, nil
	}})
	routes, err := newGateway(asOperator(t), conn, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}

	const text = `{"instance": {"doctors": [{"id": "ana"}]}}`
	body := []byte(text)
	request := httptest.NewRequestWithContext(asOperator(t), http.MethodPost, "/v1/solve", nil)
	request.Body = &bufferedBody{ReadCloser: http.NoBody, data: body}
	response := httptest.NewRecorder()
	routes.ServeHTTP(response, request)
	if response.Code != http.StatusOK {
		t.Fatalf("got %d %s", response.Code, response.Body)
	}

	// The JSON decoder points into the body, so the handler's id changes with it unless it was decoded again or copied.
	copy(body[strings.Index(text, "ana"):], "eva")
	if doctorID != "eva" {
		t.Errorf("the handler's %q is not the one in the body", doctorID)
	}
}

func TestAReplyReachesTheGatewayWithoutACopy(t *testing.T) {
	sent := &pb.Match{Id: "m", Assignments: []*pb.Assignment{{Doctor: "ana"}}}
	conn := connectInProcess(t, fakeService{solve: func(context.Context, *pb.SolveRequest) (*pb.Match, error) {
		return sent, nil
	}})

	got, err := pb.NewMatchServiceClient(conn).Solve(asOperator(t), &pb.SolveRequest{})
	if err != nil {
		t.Fatal(err)
	}
	if got.GetId() != "m" || got.GetAssignments()[0] != sent.GetAssignments()[0] {
		t.Errorf("%v is not the handler's own reply", got)
	}
}

func TestAnInProcessStreamGivesItsRepliesAndThenItsStatus(t *testing.T) {
	for name, test := range map[string]struct{ returned, want error }{
		"success": {nil, io.EOF},
		"failure": {status.Error(codes.NotFound, "gone"), status.Error(codes.NotFound, "gone")},
	} {
		t.Run(name, func(t *testing.T) {
			ids := []string{"first", "second"}
			conn := connectInProcess(t, fakeService{watch: func(stream grpc.ServerStreamingServer[pb.Match]) error {
				for _, id := range ids {
					if err := stream.Send(&pb.Match{Id: id}); err != nil {
						return err
					}
				}
				return test.returned
			}})

			stream, err := pb.NewMatchServiceClient(conn).WatchMatch(asOperator(t), &pb.WatchMatchRequest{})
			if err != nil {
				t.Fatal(err)
			}
			for _, id := range ids {
				if match, err := stream.Recv(); err != nil || match.GetId() != id {
					t.Fatalf("got %v, %v; want %s", match, err, id)
				}
			}
			if _, err := stream.Recv(); !errors.Is(err, test.want) {
				t.Errorf("ended with %v, want %v", err, test.want)
			}
		})
	}
}

func TestClosingEndsInProcessCallsAndRefusesMore(t *testing.T) {
	started := make(chan struct{})
	returned := false
	conn := connectInProcess(t, fakeService{watch: func(stream grpc.ServerStreamingServer[pb.Match]) error {
		close(started)
		err := stream.Send(&pb.Match{}) // which nobody receives
		returned = true
		return err
	}})
	client := pb.NewMatchServiceClient(conn)
	if _, err := client.WatchMatch(asOperator(t), &pb.WatchMatchRequest{}); err != nil {
		t.Fatal(err)
	}
	<-started

	conn.close()
	if !returned {
		t.Error("a handler outlived the connection")
	}
	if _, err := client.Solve(asOperator(t), &pb.SolveRequest{}); status.Code(err) != codes.Unavailable {
		t.Errorf("a later call got %v", err)
	}
}

func TestAnInProcessCallDoesNotStartOnceItsContextHasEnded(t *testing.T) {
	client := pb.NewMatchServiceClient(connectInProcess(t, fakeService{}))
	ctx, cancel := context.WithCancel(asOperator(t))
	cancel()

	if _, err := client.WatchMatch(ctx, &pb.WatchMatchRequest{}); status.Code(err) != codes.Canceled {
		t.Errorf("got %v", err)
	}
}

// asOperator returns a context as restGuard leaves it.
func asOperator(t *testing.T) context.Context {
	t.Helper()
	return auth.WithCaller(t.Context(), auth.Caller{Identity: auth.Identity{Role: auth.Operator}})
}
