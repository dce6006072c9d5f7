// Package client is the Go client of matchd. It adds to the generated gRPC client what most programs
// need: uploading in parts, waiting, paging, hosting an oracle, and retrying while a server is away.
package client

import (
	"context"
	"crypto/tls"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Client is a connection to matchd, safe for concurrent use. The embedded RPCs are called once; the
// methods of Client itself try again while the server is unavailable or busy, until their context ends.
type Client struct {
	pb.MatchServiceClient
	// Seasons has the RPCs of SeasonService, each called once.
	Seasons pb.SeasonServiceClient
	conn    *grpc.ClientConn
	onRetry func(error)
}

// Options says how to connect. The zero value suits a local server with no keys.
type Options struct {
	// Token is an API key or a host token. Without TLS it travels in the clear.
	Token string
	// TLS turns on TLS; an empty one trusts the system's authorities.
	TLS *tls.Config
	// OnRetry, if set, is told of each error that is about to be retried.
	OnRetry func(error)
	// DialOptions are applied last.
	DialOptions []grpc.DialOption
}

// New returns a client for a gRPC address such as "localhost:50051". It connects on first use.
func New(address string, o Options) (*Client, error) {
	transport := insecure.NewCredentials()
	if o.TLS != nil {
		transport = credentials.NewTLS(o.TLS)
	}
	options := []grpc.DialOption{
		grpc.WithTransportCredentials(transport),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 30 * time.Second}),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: firstDelay, Multiplier: 2, Jitter: 0.2, MaxDelay: longestDelay},
			MinConnectTimeout: 20 * time.Second,
		}),
	}
	if o.Token != "" {
		options = append(options, grpc.WithPerRPCCredentials(bearer(o.Token)))
	}
	conn, err := grpc.NewClient(address, append(options, o.DialOptions...)...)
	if err != nil {
		return nil, err
	}
	return &Client{MatchServiceClient: pb.NewMatchServiceClient(conn), Seasons: pb.NewSeasonServiceClient(conn), conn: conn,
		onRetry: o.OnRetry}, nil
}

// Close closes the connection.
func (c *Client) Close() error { return c.conn.Close() }

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }

const (
	firstDelay   = 50 * time.Millisecond
	longestDelay = 3 * time.Second
)

// retry calls try until it gives something other than a passing error.
func (c *Client) retry(ctx context.Context, try func(context.Context) error) error {
	for delay := firstDelay; ; delay = min(2*delay, longestDelay) {
		start := time.Now()
		attempt, cancel := context.WithCancel(ctx) // frees any stream that try leaves open
		err := try(attempt)
		cancel()
		if !isPassing(err) {
			return err
		}
		if time.Since(start) > longestDelay {
			delay = firstDelay
		}
		if c.onRetry != nil {
			c.onRetry(err)
		}
		select {
		case <-ctx.Done():
			return errors.Join(context.Cause(ctx), err)
		case <-time.After(delay/2 + rand.N(delay)): //nolint:gosec // only spreads the retries
		}
	}
}

// isPassing reports whether the same call may succeed later.
func isPassing(err error) bool {
	s := status.Convert(err)
	for _, detail := range s.Details() {
		if _, retry := detail.(*errdetails.RetryInfo); retry {
			return true
		}
	}
	return s.Code() == codes.Unavailable || len(s.Details()) == 0 && brokenStream.MatchString(s.Message())
}

// brokenStream matches what gRPC says when a proxy has lost its server, or has found a stream idle for too long.
// The code is then INTERNAL, though matchd did not send it.
var brokenStream = regexp.MustCompile(`RST_STREAM|without sending trailers|unexpected EOF`)
