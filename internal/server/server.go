// Package server wires the service to its listeners: gRPC, REST and metrics.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/gen/openapi"
	"github.com/matchd/matchd/internal/runner"
	"github.com/matchd/matchd/internal/server/access"
	"github.com/matchd/matchd/internal/server/metrics"
	"github.com/matchd/matchd/internal/service"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/version"
)

// Addresses is where a server listens.
type Addresses struct{ GRPC, HTTP, Metrics string }

type server struct {
	*interceptor
	store        *store.Store
	runner       *runner.Runner
	service      *service.Service
	tls          *tls.Config
	health       *health.Server
	shuttingDown atomic.Bool

	grpcServers []*grpc.Server
	httpServers []*http.Server
	gatewayConn *inProcessConn
	background  sync.WaitGroup
	failed      chan error
}

// Run serves until the context ends, and then shuts down gracefully. It calls listening, if that is
// not nil, once every address is bound.
func Run(ctx context.Context, config Config, log *zap.Logger, listening func(Addresses)) (err error) {
	if err := config.Check(); err != nil {
		return err
	}
	draining, drain := context.WithCancel(context.WithoutCancel(ctx))
	defer drain()
	s := &server{
		interceptor: &interceptor{config: &config, metrics: metrics.New(), log: log, draining: draining, outage: newOutageSignal()},
		health:      health.NewServer(), failed: make(chan error, 4),
	}
	s.tls, err = newTLS(&config, log)
	if err != nil {
		return err
	}
	s.store, err = openStore(ctx, &config, log)
	if err != nil {
		return err
	}
	defer s.store.Close()
	s.guard, err = access.NewGuard(config.APIKeysFile, s.store, log)
	if err != nil {
		return err
	}
	s.service = &service.Service{Store: s.store, Metrics: s.metrics, Log: log, Limits: config.Limits, Queued: config.Queued, AnswerTimeout: config.AnswerTimeout}
	s.runner = &runner.Runner{Store: s.store, Metrics: s.metrics, Log: log, Describe: service.Failure, ParkAfter: config.ParkAfter, Retention: config.Retention, Rescues: config.Rescues}

	addresses, err := s.listen(draining)
	if err == nil {
		err = s.store.StartWorkers(ctx, s.runner.Work)
	}
	if err == nil {
		s.background.Go(func() { s.runner.Upkeep(draining) })
		s.background.Go(func() { s.watchDatabase(draining) })
		log.Info("serving", zap.String("version", version.String()), zap.String("database", s.store.Location()),
			zap.String("grpc", addresses.GRPC), zap.String("http", addresses.HTTP), zap.String("metrics", addresses.Metrics),
			zap.Bool("tls", s.tls != nil), zap.Bool("apiKeys", config.APIKeysFile != ""))
		if listening != nil {
			listening(addresses)
		}
		select {
		case <-ctx.Done():
		case err = <-s.failed:
		}
	}
	s.shutDown(context.WithoutCancel(ctx), drain)
	return err
}

// openStore waits a while for a database that is starting too.
func openStore(ctx context.Context, config *Config, log *zap.Logger) (*store.Store, error) {
	for start := time.Now(); ; {
		s, err := store.Open(ctx, store.Config{Database: config.Database, Workers: config.Workers, Lease: config.Lease, Log: log})
		if store.CauseOf(err) != store.Unavailable || time.Since(start) > time.Minute {
			return s, err
		}
		log.Warn("waiting for the database", zap.Error(err))
		select {
		case <-ctx.Done():
			return nil, err
		case <-time.After(2 * time.Second):
		}
	}
}

func (s *server) listen(ctx context.Context) (Addresses, error) {
	var listeners []net.Listener
	for i, address := range []string{s.config.GRPCAddr, s.config.HTTPAddr, s.config.MetricsAddr} {
		listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", address)
		if err != nil {
			for _, opened := range listeners {
				_ = opened.Close()
			}
			return Addresses{}, fmt.Errorf("--%s-addr: %w", []string{"grpc", "http", "metrics"}[i], err)
		}
		listeners = append(listeners, listener)
	}
	s.serveGRPC(s.newPublicGRPC(), listeners[0])
	rest, err := s.newREST(ctx)
	if s.tls != nil {
		listeners[1] = tls.NewListener(listeners[1], s.tls)
	}
	s.serveHTTP(rest, listeners[1])
	observability := s.healthRoutes()
	observability.Handle("GET /metrics", promhttp.HandlerFor(s.metrics.Registry, promhttp.HandlerOpts{}))
	s.serveHTTP(observability, listeners[2])
	return Addresses{listeners[0].Addr().String(), listeners[1].Addr().String(), listeners[2].Addr().String()}, err
}

func (s *server) newPublicGRPC() *grpc.Server {
	options := []grpc.ServerOption{
		grpc.ConnectionTimeout(min(s.config.ClientTimeout, 20*time.Second)),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
		grpc.KeepaliveParams(keepalive.ServerParameters{
			Time: s.config.Keepalive, MaxConnectionIdle: 15 * time.Minute,
			MaxConnectionAge: s.config.MaxConnectionAge, MaxConnectionAgeGrace: s.config.SolveTimeout,
		}),
	}
	if s.tls != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.tls)))
	}
	public := newInterceptedServer(s.interceptor, options...)
	pb.RegisterMatchServiceServer(public, s.service)
	healthpb.RegisterHealthServer(public, s.health)
	reflection.Register(public)
	return public.Server
}

func (s *server) newREST(ctx context.Context) (http.Handler, error) {
	mux := s.healthRoutes()
	conn := newInProcessConn(s.interceptor, s.service)
	s.gatewayConn = conn
	gateway, err := newGateway(ctx, pb.NewMatchServiceClient(conn))
	mux.Handle("/", &restGuard{interceptor: s.interceptor, gateway: gateway})
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(openapi.JSON)
	})
	return mux, err
}

func (s *server) serveGRPC(server *grpc.Server, listener net.Listener) {
	s.grpcServers = append(s.grpcServers, server)
	s.background.Go(func() { s.failed <- server.Serve(listener) })
}

func (s *server) serveHTTP(handler http.Handler, listener net.Listener) {
	errorLog, _ := zap.NewStdLogAt(s.log, zap.DebugLevel) // fails only for an unknown level
	server := &http.Server{
		Handler: handler, ErrorLog: errorLog, MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: min(s.config.ClientTimeout, 20*time.Second), IdleTimeout: 2 * time.Minute,
	}
	s.httpServers = append(s.httpServers, server)
	s.background.Go(func() { s.failed <- server.Serve(listener) })
}

// shutDown turns unready, waits for load balancers to notice, and then lets calls and matches finish
// until the timeout. Matches that have not are handed back to the queue.
func (s *server) shutDown(ctx context.Context, drain func()) {
	s.log.Info("shutting down")
	s.shuttingDown.Store(true)
	s.health.Shutdown()
	time.Sleep(s.config.ShutdownDelay)
	ctx, cancel := context.WithTimeout(ctx, s.config.ShutdownTimeout)
	defer cancel()
	drain()
	s.runner.Drain()
	var stopping sync.WaitGroup
	stopping.Go(func() { s.store.StopWorkers(ctx) })
	for _, server := range s.grpcServers {
		defer context.AfterFunc(ctx, server.Stop)()
		stopping.Go(server.GracefulStop)
	}
	for _, server := range s.httpServers {
		stopping.Go(func() {
			if errors.Is(server.Shutdown(ctx), context.DeadlineExceeded) {
				_ = server.Close()
			}
		})
	}
	stopping.Wait()
	if s.gatewayConn != nil { // only now has the gateway no more use for its door
		s.gatewayConn.close()
	}
	for _, server := range s.grpcServers {
		server.GracefulStop()
	}
	s.background.Wait()
}
