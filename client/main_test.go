package client_test

import (
	"context"
	"log"
	"os"
	"path/filepath"
	"testing"

	"go.uber.org/zap"

	"github.com/matchd/matchd/internal/server"
)

// TestMain starts a real server for the examples.
func TestMain(m *testing.M) {
	folder := must(os.MkdirTemp("", "matchd"))
	defer func() { _ = os.RemoveAll(folder) }()
	config := server.DefaultConfig()
	config.GRPCAddr = "127.0.0.1:0"
	config.HTTPAddr = "127.0.0.1:0"
	config.MetricsAddr = "127.0.0.1:0"
	config.Database = filepath.Join(folder, "db")

	ctx, stop := context.WithCancel(context.Background())
	runTests := func(listening server.Addresses) {
		address = listening.GRPC
		m.Run()
		stop()
	}
	if err := server.Run(ctx, config, zap.NewNop(), runTests); err != nil {
		log.Panic(err)
	}
}
