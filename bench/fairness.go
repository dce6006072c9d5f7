package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/testkit/process"
)

const (
	floodDownloads = 70
	floodDoctors   = 45_000
)

func newFairnessCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "fairness", Short: "Other keys' calls, while one results key downloads 70 reports at once", Args: cobra.NoArgs}
	duration := cmd.Flags().Duration("for", 20*time.Second, "how long the flood lasts")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withWorkshop(cmd.Context(), func(w *workshop) error { return w.measureFairness(cmd.Context(), *duration) })
	}
	return cmd
}

func (w *workshop) measureFairness(ctx context.Context, duration time.Duration) error {
	err := errors.Join(
		os.WriteFile(filepath.Join(w.folder, "operators"), []byte("operator"), 0o600),
		os.WriteFile(filepath.Join(w.folder, "readers"), []byte("flooder\nportal"), 0o600),
	)
	if err != nil {
		return err
	}
	command := []string{w.binary, "serve", "--api-keys-file", "operators", "--results-keys-file", "readers"}
	server := &process.Server{Command: command, Folder: w.folder}
	if err := server.Start(ctx); err != nil {
		return err
	}
	defer func() { _ = server.Stop(os.Kill) }()

	clients := map[string]*client.Client{}
	for _, key := range []string{"operator", "flooder", "portal"} {
		clients[key], err = client.New(server.GRPC, client.Options{Token: key})
		if err != nil {
			return err
		}
		defer func() { _ = clients[key].Close() }()
	}
	return callBesideAFlood(ctx, clients, duration)
}

func callBesideAFlood(ctx context.Context, clients map[string]*client.Client, duration time.Duration) error {
	large, err := synth.Market(synth.Config{Doctors: floodDoctors})
	if err != nil {
		return err
	}
	match, err := uploadAndStart(ctx, clients["operator"], large)
	if err != nil {
		return err
	}
	if _, err := clients["operator"].Wait(ctx, match.GetId(), nil); err != nil {
		return err
	}

	flooding, stop := context.WithTimeout(ctx, duration)
	defer stop()
	var explains, solves tally
	var reports atomic.Int64
	var callers sync.WaitGroup
	for range floodDownloads {
		callers.Go(func() { reports.Add(downloadReports(flooding, clients["flooder"], match.GetId())) })
	}
	callers.Go(func() {
		explains.repeat(flooding, func(turn int) error {
			doctor := large.GetDoctors()[turn%floodDoctors].GetId()
			_, err := clients["portal"].Explain(ctx, &pb.ExplainRequest{Id: match.GetId(), Doctor: doctor})
			return err
		})
	})
	callers.Go(func() {
		solves.repeat(flooding, func(int) error {
			_, err := clients["operator"].Solve(ctx, &pb.SolveRequest{Instance: openMarket(200, 10)})
			return err
		})
	})
	callers.Wait()

	printHeader(fmt.Sprintf("Beside %d reports that were sent", reports.Load()), "Calls", "Refused", "Median ms", "p99 ms")
	explains.print("Another results key's `Explain`")
	solves.print("The operator's `Solve`")
	return nil
}

// downloadReports asks for one after another, and soon asks again when it is refused. It returns how many it got whole.
func downloadReports(ctx context.Context, c *client.Client, id string) (whole int64) {
	for ctx.Err() == nil {
		stream, err := c.ExportMatch(ctx, &pb.ExportMatchRequest{Id: id, Format: "html"})
		for err == nil {
			_, err = stream.Recv()
		}
		if errors.Is(err, io.EOF) {
			whole++
		}
		if status.Code(err) == codes.ResourceExhausted {
			time.Sleep(100 * time.Millisecond)
		}
	}
	return whole
}

// tally is how one kind of call fared.
type tally struct {
	times   []time.Duration
	refused int
}

func (t *tally) repeat(ctx context.Context, call func(turn int) error) {
	for turn := 0; ctx.Err() == nil; turn++ {
		start := time.Now()
		if err := call(turn); err != nil {
			t.refused++
		}
		t.times = append(t.times, time.Since(start))
		time.Sleep(20 * time.Millisecond)
	}
}

func (t *tally) print(name string) {
	printRow(name, fmt.Sprint(len(t.times)), fmt.Sprint(t.refused), milliseconds(median(t.times)), milliseconds(quantile(t.times, 0.99)))
}
