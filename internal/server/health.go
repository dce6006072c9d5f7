package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"go.uber.org/zap"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const (
	pingInterval = time.Second
	pingTimeout  = 2 * time.Second
	// timeoutsForOutage is how many pings in a row must time out before the calls that wait on the database are ended.
	timeoutsForOutage = 3
)

// healthRoutes returns a mux with the two health routes. They are on the metrics address as well as the HTTP
// one, since a probe can present no client certificate.
func (s *server) healthRoutes() *http.ServeMux {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", serveLiveness)
	mux.HandleFunc("GET /readyz", s.serveReadiness)
	return mux
}

func serveLiveness(w http.ResponseWriter, _ *http.Request) {
	_, _ = io.WriteString(w, "ok\n")
}

func (s *server) serveReadiness(w http.ResponseWriter, r *http.Request) {
	switch {
	case s.shuttingDown.Load():
		http.Error(w, "shutting down", http.StatusServiceUnavailable)
	case s.pingDatabase(r.Context()) != nil:
		http.Error(w, "the database is unavailable", http.StatusServiceUnavailable)
	default:
		_, _ = io.WriteString(w, "ok\n")
	}
}

func (s *server) pingDatabase(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return s.store.Ping(ctx)
}

// watchDatabase keeps the gRPC health service, the gauge and the outage signal in step with the database, until
// the context ends.
func (s *server) watchDatabase(ctx context.Context) {
	ticker := time.NewTicker(pingInterval)
	defer ticker.Stop()

	timeoutsInARow := 0
	lastCause := ""
	for {
		start := time.Now()
		err := s.pingDatabase(ctx)
		if ctx.Err() != nil {
			return
		}
		up := err == nil
		lastCause = s.logChange(lastCause, err)

		// A database that refuses promptly needs no signal, since calls to it fail by themselves.
		timedOut := !up && time.Since(start) >= pingTimeout
		if timedOut {
			timeoutsInARow++
		} else {
			timeoutsInARow = 0
			s.outage.end()
		}
		if timeoutsInARow == timeoutsForOutage {
			s.outage.begin()
		}
		s.reportDatabase(up)

		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// poolerHint explains a common silence of PostgreSQL: a pooler takes a connection, and has none to pass it on to.
func (c *Config) poolerHint() string {
	if !strings.Contains(c.Database, "://") {
		return ""
	}
	return "; if a pooler is in between, it may be out of connections: each replica needs up to pool_max_conns and 3 more"
}

// logChange logs the outcome of a ping if its cause, which it returns, differs from the last. A success has none.
func (s *server) logChange(lastCause string, err error) (cause string) {
	if err != nil {
		cause = err.Error()
	}
	switch {
	case cause == lastCause:
	case err == nil:
		s.log.Info("the database is back")
	case errors.Is(err, context.DeadlineExceeded):
		s.log.Warn("the database does not answer" + s.config.poolerHint())
	default:
		s.log.Warn("the database is unavailable", zap.Error(err))
	}
	return cause
}

func (s *server) reportDatabase(up bool) {
	gauge := 0.0
	status := healthpb.HealthCheckResponse_NOT_SERVING
	if up {
		gauge = 1
		status = healthpb.HealthCheckResponse_SERVING
	}

	s.metrics.DatabaseUp.Set(gauge)
	if share, known := s.store.DiskFree(); known {
		s.metrics.SetDiskFree(share)
	}
	s.health.SetServingStatus("", status) // the empty name is the server as a whole
	s.health.SetServingStatus(pb.MatchService_ServiceDesc.ServiceName, status)
	s.health.SetServingStatus(pb.SeasonService_ServiceDesc.ServiceName, status)
}
