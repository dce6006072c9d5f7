package main

import (
	"context"
	"os"
	"syscall"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/process"
)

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

// withServer builds matchd, and runs it as a server for as long as f.
func withServer(ctx context.Context, f func(*process.Server, *client.Client) error) error {
	return withBinary(ctx, func(binary, folder string) error { return withServerFrom(ctx, binary, folder, f) })
}

// withServerFrom runs a binary as a server with default settings for as long as f. MATCHD_DATABASE in the
// environment reaches it.
func withServerFrom(ctx context.Context, binary, folder string, f func(*process.Server, *client.Client) error) error {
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

// uploadAndStart uploads an instance and starts a match of it.
func uploadAndStart(ctx context.Context, c *client.Client, instance *pb.Instance) (*pb.Match, error) {
	stored, err := c.Upload(ctx, instance)
	if err != nil {
		return nil, err
	}
	return c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()})
}
