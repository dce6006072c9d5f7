package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store"
)

func newBackup() *cobra.Command {
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy an SQLite database to a new file, while a server uses it",
		Args: cobra.ExactArgs(1),
	}
	database := cmd.Flags().String("database", server.DefaultConfig().Database, "the SQLite `file` to copy")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if strings.Contains(*database, "://") {
			return usageError("back up PostgreSQL with pg_dump")
		}
		return store.Backup(cmd.Context(), *database, args[0])
	}
	return cmd
}

func newHealthcheck() *cobra.Command {
	cmd := &cobra.Command{
		Use: "healthcheck", Short: "Exit 0 if the server on this machine is ready, for a container's health check",
		Args: cobra.NoArgs,
	}
	address := cmd.Flags().String("metrics-addr", server.DefaultConfig().MetricsAddr, "the server's metrics `address`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		host, port, err := net.SplitHostPort(*address)
		if err != nil {
			return usageError(err.Error())
		}
		if host == "" || net.ParseIP(host).IsUnspecified() {
			host = "127.0.0.1"
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), 4*time.Second)
		defer cancel()
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(host, port)+"/readyz", nil)
		if err != nil {
			return err
		}
		response, err := (&http.Transport{}).RoundTrip(request) // with no proxy
		if err != nil {
			return err
		}
		defer func() { _ = response.Body.Close() }()
		if response.StatusCode != http.StatusOK {
			return fmt.Errorf("the server is not ready: %s", response.Status)
		}
		return nil
	}
	return cmd
}
