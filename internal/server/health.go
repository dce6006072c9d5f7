package server

import (
	"context"
	"io"
	"net/http"
	"sync"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store"
)

// probes returns the two health routes. They are on the metrics address as well as the HTTP one, since
// a probe can present no client certificate.
func (s *server) probes() *http.ServeMux {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		switch {
		case s.leaving.Load():
			http.Error(w, "shutting down", http.StatusServiceUnavailable)
		case !s.databaseAnswers(r.Context()):
			http.Error(w, "the database is unavailable", http.StatusServiceUnavailable)
		default:
			_, _ = io.WriteString(w, "ok\n")
		}
	})
	return mux
}

const pingTimeout = 2 * time.Second

func (s *server) databaseAnswers(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return s.store.Ping(ctx) == nil
}

// watchDatabase keeps the gRPC health service and the gauge in step with the database. One that has
// frozen gives no error, so after a few silent checks the calls that wait on it are ended.
func (s *server) watchDatabase(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for silences := 0; ; {
		start := time.Now()
		status := healthpb.HealthCheckResponse_NOT_SERVING
		up := 0.0
		if s.databaseAnswers(ctx) {
			status = healthpb.HealthCheckResponse_SERVING
			up = 1
		}
		silences++
		if time.Since(start) < pingTimeout || up == 1 {
			silences = 0
			s.outage.renew()
		} else if silences == 3 {
			s.outage.end()
		}
		s.metrics.DatabaseUp.Set(up)
		s.health.SetServingStatus("", status)
		s.health.SetServingStatus(pb.MatchService_ServiceDesc.ServiceName, status)
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// outageSignal is a context that ends while the database is silent.
type outageSignal struct {
	mu     sync.Mutex
	ctx    context.Context //nolint:containedctx // outlives every call
	cancel context.CancelFunc
}

func (r *outageSignal) renew() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ctx == nil || r.ctx.Err() != nil {
		r.ctx, r.cancel = context.WithCancel(context.Background())
	}
}

func (r *outageSignal) end() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cancel()
}

// bind returns a call's context that also ends if the database is or falls silent.
func (r *outageSignal) bind(ctx context.Context) (_ context.Context, release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(r.ctx, func() { cancel(store.ErrSilent) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}
