package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/gen/openapi"
	"github.com/matchd/matchd/web"
)

const (
	// maxHandshakeTime bounds a gRPC handshake or the headers of an HTTP request, unless --client-timeout is shorter.
	maxHandshakeTime = 20 * time.Second
	// minPingInterval is how often a gRPC client may ping. grpc-go's default would drop one that pings more often
	// than every five minutes.
	minPingInterval = 5 * time.Second

	// A connection with no call is closed after these times.
	grpcIdleTimeout = 15 * time.Minute
	httpIdleTimeout = 2 * time.Minute

	maxHTTPHeaderBytes = 64 << 10
)

// startListeners binds all three addresses or none, and starts to serve on them.
func (s *server) startListeners(ctx context.Context) (Addresses, error) {
	restHandler, err := s.newRESTHandler(ctx)
	if err != nil {
		return Addresses{}, err
	}

	grpcListener, err := listen(ctx, "--grpc-addr", s.config.GRPCAddr)
	if err != nil {
		return Addresses{}, err
	}
	restListener, err := listen(ctx, "--http-addr", s.config.HTTPAddr)
	if err != nil {
		return Addresses{}, errors.Join(err, grpcListener.Close())
	}
	metricsListener, err := listen(ctx, "--metrics-addr", s.config.MetricsAddr)
	if err != nil {
		return Addresses{}, errors.Join(err, grpcListener.Close(), restListener.Close())
	}
	s.seasons.PublicURL = strings.TrimSuffix(cmp.Or(s.config.PublicURL, s.consoleURL(restListener.Addr().String())), "/")
	if s.tls != nil { // the gRPC server does its own TLS, and the metrics have none
		restListener = tls.NewListener(restListener, s.tls)
	}

	s.background.Go(func() { s.listenerEnded <- s.grpcServer.Serve(grpcListener) })
	s.startHTTP(restHandler, restListener)
	s.startHTTP(s.newMetricsHandler(), metricsListener)
	return Addresses{
		GRPC:    grpcListener.Addr().String(),
		HTTP:    restListener.Addr().String(),
		Metrics: metricsListener.Addr().String(),
	}, nil
}

func listen(ctx context.Context, flag, address string) (net.Listener, error) {
	var config net.ListenConfig
	listener, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return listener, nil
}

func (s *server) newGRPCServer() *grpc.Server {
	options := []grpc.ServerOption{
		grpc.ConnectionTimeout(min(s.config.ClientTimeout, maxHandshakeTime)),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: minPingInterval, PermitWithoutStream: true}),
		grpc.KeepaliveParams(keepalive.ServerParameters{
			Time:                  s.config.Keepalive,
			MaxConnectionIdle:     grpcIdleTimeout,
			MaxConnectionAge:      s.config.MaxConnectionAge,
			MaxConnectionAgeGrace: s.config.SolveTimeout, // so that a solve under way can finish
		}),
	}
	if s.config.MaxConnectionAge > 0 {
		options = append(options, grpc.StatsHandler(connectionClock{}))
	}
	if s.tls != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.tls)))
	}

	intercepted := newInterceptedServer(s.interceptor, options...)
	pb.RegisterMatchServiceServer(intercepted, s.service)
	pb.RegisterSeasonServiceServer(intercepted, s.seasons)
	healthpb.RegisterHealthServer(intercepted, s.health)
	reflection.Register(intercepted)
	return intercepted.Server
}

func (s *server) newRESTHandler(ctx context.Context) (http.Handler, error) {
	gateway, err := newGateway(ctx, s.gatewayConn, s.log)
	if err != nil {
		return nil, err
	}

	mux := s.healthRoutes()
	mux.Handle("/", &restGuard{interceptor: s.interceptor, gateway: gateway, upload: s.gatewayConn.handlers[uploadMethod]})
	mux.Handle("GET /openapi.json", serveJSON(openapi.JSON))
	mux.Handle("GET /openapi.v3.json", serveJSON(openapi.V3))
	s.registerSignIn(mux)
	if err := web.Register(mux); err != nil {
		return nil, err
	}
	return allowOrigins(s.config.AllowOrigins, mux), nil
}

func serveJSON(document []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(document)
	}
}

func (s *server) newMetricsHandler() http.Handler {
	mux := s.healthRoutes()
	mux.Handle("GET /metrics", promhttp.HandlerFor(s.metrics.Registry, promhttp.HandlerOpts{}))
	return mux
}

func (s *server) startHTTP(handler http.Handler, listener net.Listener) {
	errorLog, _ := zap.NewStdLogAt(s.log, zap.DebugLevel) // fails only for an unknown level
	httpServer := &http.Server{
		Handler:           handler,
		ErrorLog:          errorLog,
		MaxHeaderBytes:    maxHTTPHeaderBytes,
		ReadHeaderTimeout: min(s.config.ClientTimeout, maxHandshakeTime),
		IdleTimeout:       httpIdleTimeout,
	}
	s.httpServers = append(s.httpServers, httpServer)
	s.background.Go(func() { s.listenerEnded <- httpServer.Serve(listener) })
}

// consoleURL returns where a browser on this machine finds the console.
func (s *server) consoleURL(httpAddress string) string {
	host, port, _ := net.SplitHostPort(httpAddress) // which a listener gave
	if net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	scheme := "http"
	if s.tls != nil {
		scheme = "https"
	}
	return scheme + "://" + net.JoinHostPort(host, port)
}
