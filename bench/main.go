// Command bench measures matchd and prints Markdown. Run it from the repository, on Linux:
//
//	go run ./bench --help
package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/testkit/process"
)

func main() {
	root := &cobra.Command{Use: "bench", Short: "Measure matchd", SilenceUsage: true, CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true}}
	root.AddCommand(newSolve(), newQueries(), newStored(), newCallbacks(), newLoad(), newMeasure())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := root.ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}

// withBinary builds matchd in a folder that lasts as long as f.
func withBinary(ctx context.Context, f func(binary, folder string) error) error {
	folder, err := os.MkdirTemp("", "matchd-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	binary, err := process.Build(ctx, folder)
	if err != nil {
		return err
	}
	return f(binary, folder)
}

// withServer runs a server with default settings for as long as f. MATCHD_DATABASE in the environment reaches it.
func withServer(ctx context.Context, f func(*process.Server, *client.Client) error) error {
	return withBinary(ctx, func(binary, folder string) error { return serve(ctx, binary, folder, f) })
}

func serve(ctx context.Context, binary, folder string, f func(*process.Server, *client.Client) error) error {
	server := &process.Server{Command: []string{binary, "serve"}, Folder: folder}
	if err := server.Start(ctx); err != nil {
		return err
	}
	defer func() { _ = server.Stop(syscall.SIGTERM) }()
	c, err := client.New(server.GRPC, client.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = c.Close() }()
	return f(server, c)
}

func header(cells ...string) {
	fmt.Println()
	row(cells...)
	fmt.Println("|" + strings.Repeat("---|", len(cells)))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// quantile returns the value below which the given part of the values lie.
func quantile[T cmp.Ordered](values []T, part float64) T {
	return slices.Sorted(slices.Values(values))[int(part*float64(len(values)-1)+0.5)]
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.0f", d.Seconds()*1000) }
func megabytes(bytes int64) string        { return fmt.Sprintf("%.0f", float64(bytes)/1e6) }
