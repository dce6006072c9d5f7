package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/testkit/process"
)

func newTenantsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "tenants", Short: "One tenant's small matches, while another floods the server", Args: cobra.NoArgs}
	duration := cmd.Flags().Duration("for", 10*time.Second, "how long each flood lasts")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		large, err := synth.Market(synth.Config{Doctors: floodDoctors})
		if err != nil {
			return err
		}
		printHeader("The other tenant's flood, from 70 threads", "Small matches", "Refused", "Median ms", "p99 ms")
		for _, f := range floods(large) {
			err := withWorkshop(cmd.Context(), func(w *workshop) error { return w.measureFlood(cmd.Context(), f, large, *duration) })
			if err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

// flood is one call, which is made again and again. The instance "large" has been stored.
type flood struct {
	name string
	call func(context.Context, *client.Client) error
}

func floods(large *pb.Instance) []flood {
	queue := func(request *pb.CreateMatchRequest) func(context.Context, *client.Client) error {
		return func(ctx context.Context, c *client.Client) error {
			_, err := c.CreateMatch(ctx, request)
			return err
		}
	}
	endless := &pb.Options{Algorithm: pb.Algorithm_ALGORITHM_PAPER}
	return []flood{
		{"Stored matches of 45,000", queue(&pb.CreateMatchRequest{InstanceId: "large"})},
		{"The same, by the paper's slow algorithm", queue(&pb.CreateMatchRequest{InstanceId: "large", Options: endless})},
		{"`Solve` of 45,000", func(ctx context.Context, c *client.Client) error {
			_, err := c.Solve(ctx, &pb.SolveRequest{Instance: large})
			return err
		}},
	}
}

func (w *workshop) measureFlood(ctx context.Context, f flood, large *pb.Instance, duration time.Duration) (err error) {
	list := "tenants:\n"
	for _, id := range []string{"flooder", "other"} {
		list += fmt.Sprintf("- {id: %s, keys: [{sha256: %x, role: operator}]}\n", id, sha256.Sum256([]byte(id)))
	}
	if err := os.WriteFile(filepath.Join(w.folder, "tenants"), []byte(list), 0o600); err != nil {
		return err
	}
	server := &process.Server{Command: []string{w.binary, "serve", "--tenants-file", "tenants"}, Folder: w.folder}
	if err := server.Start(ctx); err != nil {
		return err
	}
	defer func() { _ = server.Stop(os.Kill) }()
	clients := map[string]*client.Client{}
	for _, key := range []string{"flooder", "other"} {
		clients[key], err = client.New(server.GRPC, client.Options{Token: key})
		if err != nil {
			return err
		}
		defer func() { _ = clients[key].Close() }()
	}
	large.Id = "large"
	if _, err := clients["flooder"].Upload(ctx, large); err != nil {
		return err
	}

	flooding, stop := context.WithTimeout(ctx, duration)
	defer stop()
	var callers sync.WaitGroup
	for range floodDownloads {
		callers.Go(func() {
			for flooding.Err() == nil {
				if f.call(flooding, clients["flooder"]) != nil {
					time.Sleep(100 * time.Millisecond)
				}
			}
		})
	}
	var small tally
	small.repeat(flooding, func(int) error {
		match, err := uploadAndStart(ctx, clients["other"], openMarket(200, 10))
		if err == nil {
			_, err = clients["other"].Wait(ctx, match.GetId(), nil)
		}
		return err
	})
	callers.Wait()
	small.print(f.name)
	return nil
}
