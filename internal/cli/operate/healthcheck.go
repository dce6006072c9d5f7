package operate

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/server"
)

// NewHealthcheck returns the command healthcheck.
func NewHealthcheck() *cobra.Command {
	cmd := &cobra.Command{
		Use: "healthcheck", Short: "Exit 0 if the server on this machine is ready, for a container's health check",
		Args: cobra.NoArgs,
	}
	address := cmd.Flags().String("metrics-addr", server.DefaultConfig().MetricsAddr, "the server's metrics `address`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		host, port, err := net.SplitHostPort(*address)
		if err != nil {
			return terminal.UsageError(err.Error())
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
