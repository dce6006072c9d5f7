// Package server wires the service to its listeners: gRPC, REST and metrics.
//
// Every call passes the interceptor, which identifies its caller, applies the limits, and records it:
//
//	gRPC: interceptedServer                     -> interceptor -> service
//	REST: restGuard -> gateway -> inProcessConn -> interceptor -> service
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/memory"
	"github.com/matchd/matchd/internal/metrics"
	"github.com/matchd/matchd/internal/runner"
	"github.com/matchd/matchd/internal/service"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/tracing"
	"github.com/matchd/matchd/internal/version"
)

// Addresses is where a server listens.
type Addresses struct{ GRPC, HTTP, Metrics string }

type server struct {
	*interceptor
	store   *store.Store
	claimer *runner.Claimer
	service *service.Service
	seasons *service.Seasons
	tls     *tls.Config // nil without TLS
	health  *health.Server

	grpcServer  *grpc.Server
	httpServers []*http.Server
	gatewayConn *inProcessConn
	// listenerEnded has room for the error with which each of the three listeners ends.
	listenerEnded chan error
	background    sync.WaitGroup

	// shuttingDown makes the server unready. It goes on taking calls until startDraining is called.
	shuttingDown  atomic.Bool
	startDraining context.CancelFunc
}

// Run serves until the context ends, and then shuts down gracefully. It calls listening, if that is
// not nil, once every address is bound.
func Run(ctx context.Context, config Config, log *zap.Logger, listening func(Addresses)) error {
	if err := config.Check(); err != nil {
		return err
	}
	tlsConfig, err := newTLS(&config, log)
	if err != nil {
		return err
	}
	if config.Memory.Value == 0 {
		config.Memory.Value = memory.DefaultBudget()
	}
	budget := memory.NewBudget(config.Memory)
	counts := metrics.New()
	counts.WatchMemory(config.Memory.Value, budget.Reserved)
	database, err := openStore(ctx, &config, counts, log)
	if err != nil {
		return err
	}
	defer database.Close()

	authenticator, err := newAuthenticator(&config, database, log)
	if err != nil {
		return err
	}

	tracer, stopTracing, err := tracing.Start(ctx, log)
	if err != nil {
		return err
	}
	defer stopTracing()

	draining, startDraining := context.WithCancel(context.WithoutCancel(ctx))
	defer startDraining()
	s := &server{
		interceptor: &interceptor{
			config:        &config,
			authenticator: authenticator,
			metrics:       counts,
			log:           log,
			tracer:        tracer,
			memory:        budget,
			outage:        newOutageSignal(),
			draining:      draining,
		},
		store:         database,
		tls:           tlsConfig,
		health:        health.NewServer(),
		listenerEnded: make(chan error, 3),
		startDraining: startDraining,
	}
	s.service = s.newService()
	s.seasons = &service.Seasons{Service: s.service, Mail: config.Mail}
	budget.OnShortage = s.seasons.ForgetIdle
	defer s.seasons.ForgetIdle()
	s.claimer = s.newClaimer()
	s.grpcServer = s.newGRPCServer()
	s.gatewayConn = newInProcessConn(s.interceptor)
	pb.RegisterMatchServiceServer(s.gatewayConn, s.service)
	pb.RegisterSeasonServiceServer(s.gatewayConn, s.seasons)

	err = s.run(ctx, listening)
	s.shutDown(context.WithoutCancel(ctx))
	return err
}

// newAuthenticator takes a configuration that has been checked, so a server with no keys is either on loopback or
// was told in so many words to be open.
func newAuthenticator(config *Config, database *store.Store, log *zap.Logger) (auth.Authenticator, error) {
	if !config.hasKeys() {
		return auth.Open{Hosts: database}, nil
	}
	keys, err := auth.NewKeys(auth.Files{Operators: config.APIKeysFile, Readers: config.ResultsKeysFile, Tenants: config.TenantsFile},
		database, log)
	if err != nil || config.OIDC.Issuer == "" {
		return keys, err
	}
	provider := config.OIDC
	if config.TenantsFile != "" { // Otherwise anyone whom the provider knows would land in the default tenant.
		provider.TenantClaim = cmp.Or(provider.TenantClaim, "tenant")
	}
	keys.Provider, err = auth.NewProvider(provider, log)
	return keys, err
}

// openStore waits a while for a database that is starting too.
func openStore(ctx context.Context, config *Config, counts *metrics.Metrics, log *zap.Logger) (*store.Store, error) {
	const (
		giveUpAfter = time.Minute
		retryAfter  = 2 * time.Second
		slowAfter   = 3 * time.Second
	)
	storeConfig := database.Config{
		Database: config.Database, Workers: config.Workers, Lease: config.Lease, Log: log, OnDiskFull: counts.DiskFull.Inc,
	}

	start := time.Now()
	for {
		slow := time.AfterFunc(slowAfter, func() { log.Warn("the database is slow to open, as during a migration" + config.poolerHint()) })
		opened, err := store.Open(ctx, storeConfig)
		slow.Stop()
		if err == nil {
			return opened, nil
		}
		if database.CauseOf(err) != database.Unavailable || time.Since(start) > giveUpAfter {
			return nil, err
		}

		log.Warn("waiting for the database", zap.Error(err))
		select {
		case <-ctx.Done():
			return nil, err
		case <-time.After(retryAfter):
		}
	}
}

func (s *server) newService() *service.Service {
	return &service.Service{
		StoreOf:       s.store.For,
		Metrics:       s.metrics,
		Log:           s.log,
		Limits:        s.config.Limits,
		Memory:        s.memory,
		Queued:        s.config.Queued,
		AnswerTimeout: s.config.AnswerTimeout,
		RunTimeout:    s.config.RunTimeout,
	}
}

func (s *server) newClaimer() *runner.Claimer {
	runs := &runner.Runner{
		Store:     s.store,
		Metrics:   s.metrics,
		Log:       s.log,
		Tracer:    s.tracer,
		Describe:  service.Failure,
		ParkAfter: s.config.ParkAfter,
		Retention: s.config.Retention,
	}
	return &runner.Claimer{Runner: runs, Workers: s.config.Workers, Memory: s.memory, Rescues: s.config.Rescues,
		Tenants: s.authenticator.Tenants}
}

// run starts the listeners and the workers, and returns when the context ends or a listener fails. Whatever it
// has started is left for shutDown to stop.
func (s *server) run(ctx context.Context, listening func(Addresses)) error {
	addresses, err := s.startListeners(s.draining)
	if err != nil {
		return err
	}
	if err := s.claimer.Start(s.draining); err != nil {
		return err
	}
	s.background.Go(func() { s.claimer.Upkeep(s.draining) })
	s.background.Go(func() { s.watchDatabase(s.draining) })
	if s.config.Mail.URL != "" {
		s.background.Go(func() { s.seasons.SendOutbox(s.draining) })
	}

	s.log.Info("serving",
		zap.String("version", version.String()),
		zap.String("database", s.store.Location()),
		zap.String("grpc", addresses.GRPC),
		zap.String("http", addresses.HTTP),
		zap.String("metrics", addresses.Metrics),
		zap.String("console", s.consoleURL(addresses.HTTP)),
		zap.Bool("tls", s.tls != nil),
		zap.Bool("apiKeys", s.config.hasKeys()),
		zap.Int64("memoryBytes", s.config.Memory.Value),
	)
	if listening != nil {
		listening(addresses)
	}

	select {
	case <-ctx.Done():
		return nil
	case err := <-s.listenerEnded:
		return err
	}
}

// shutDown turns unready, waits for load balancers to notice, and then lets calls and matches finish
// until the timeout. Matches that have not are handed back to the queue.
func (s *server) shutDown(ctx context.Context) {
	s.log.Info("shutting down")
	s.shuttingDown.Store(true)
	s.health.Shutdown()
	time.Sleep(s.config.ShutdownDelay)

	ctx, cancel := context.WithTimeout(ctx, s.config.ShutdownTimeout)
	defer cancel()
	s.startDraining()

	var stopping sync.WaitGroup
	stopping.Go(func() { s.claimer.Stop(ctx) })
	stopping.Go(func() { stopGRPC(ctx, s.grpcServer) })
	for _, httpServer := range s.httpServers {
		stopping.Go(func() { stopHTTP(ctx, httpServer) })
	}
	stopping.Wait()

	s.gatewayConn.close() // only now, since the gateway needs it until its HTTP server has stopped
	s.background.Wait()
}

// stopGRPC lets calls finish until the context ends, and then breaks them off.
func stopGRPC(ctx context.Context, grpcServer *grpc.Server) {
	cancelForcedStop := context.AfterFunc(ctx, grpcServer.Stop)
	defer cancelForcedStop()
	grpcServer.GracefulStop()
}

// stopHTTP lets requests finish until the context ends, and then breaks them off.
func stopHTTP(ctx context.Context, httpServer *http.Server) {
	err := httpServer.Shutdown(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		_ = httpServer.Close()
	}
}
