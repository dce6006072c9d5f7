package server

import (
	"context"
	"io"
	"net/http"
	"time"

	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/matchd/matchd/gen/matchd/v1"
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

func (s *server) databaseAnswers(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	return s.store.Ping(ctx) == nil
}

// watchDatabase keeps the gRPC health service and the gauge in step with the database.
func (s *server) watchDatabase(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		status, up := healthpb.HealthCheckResponse_NOT_SERVING, 0.0
		if s.databaseAnswers(ctx) {
			status, up = healthpb.HealthCheckResponse_SERVING, 1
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
