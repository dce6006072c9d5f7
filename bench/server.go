package main

import (
	"context"
	"syscall"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/process"
)

// withServer builds matchd, and runs it as a server for as long as f.
func withServer(ctx context.Context, f func(*process.Server, *client.Client) error) error {
	return withWorkshop(ctx, func(w *workshop) error { return w.withServer(ctx, f) })
}

// withServer runs matchd as a server with default settings for as long as f. MATCHD_DATABASE in the
// environment reaches it.
func (w *workshop) withServer(ctx context.Context, f func(*process.Server, *client.Client) error) error {
	server := &process.Server{Command: []string{w.binary, "serve"}, Folder: w.folder}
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

// uploadAndStart uploads an instance and starts a match of it.
func uploadAndStart(ctx context.Context, c *client.Client, instance *pb.Instance) (*pb.Match, error) {
	stored, err := c.Upload(ctx, instance)
	if err != nil {
		return nil, err
	}
	return c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()})
}
