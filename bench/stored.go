package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/testkit/process"
)

// known is a market with the result that solving it in this process gives.
type known struct {
	instance *pb.Instance
	market   *market.Market
	options  *pb.Options
	want     []*pb.Assignment
}

func newKnown(ctx context.Context, config synth.Config) (k known, err error) {
	k.instance, err = synth.Market(config)
	if err != nil {
		return k, err
	}
	k.market, err = market.Compile(k.instance, limits.Local())
	if err != nil {
		return k, err
	}
	k.options, err = solver.Resolve(nil, limits.Local())
	if err != nil {
		return k, err
	}
	result, err := solver.Solve(ctx, k.market, k.options, nil)
	if err == nil {
		k.want = result.Assignments()
	}
	return k, err
}

var errWrong = errors.New("the server's result is not the one found in process")

func (k known) check(got []*pb.Assignment, err error) error {
	if err == nil && !slices.EqualFunc(got, k.want, func(a, b *pb.Assignment) bool { return proto.Equal(a, b) }) {
		return errWrong
	}
	return err
}

// start uploads an instance and starts a match of it.
func start(ctx context.Context, c *client.Client, instance *pb.Instance) (*pb.Match, error) {
	stored, err := c.Upload(ctx, instance)
	if err != nil {
		return nil, err
	}
	return c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()})
}

func newStored() *cobra.Command {
	cmd := &cobra.Command{Use: "stored", Short: "One large market through upload, match and paging", Args: cobra.NoArgs}
	doctors := cmd.Flags().Int("doctors", 1_000_000, "how many doctors")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		k, err := newKnown(ctx, synth.Config{Doctors: *doctors})
		if err != nil {
			return err
		}
		return withServer(ctx, func(server *process.Server, c *client.Client) error {
			began := time.Now()
			match, err := start(ctx, c, k.instance)
			if err != nil {
				return err
			}
			uploaded := time.Now()
			match, err = c.Wait(ctx, match.GetId(), nil)
			if err != nil {
				return err
			}
			matched := time.Now()
			got, err := client.Collect(c.Assignments(ctx, match.GetId()))
			paged := time.Now()
			peak, unread := process.Memory(server.PID(), "VmHWM")
			header("Doctors", "Upload ms", "Match ms", "Paging ms", "Total ms", "Server's peak MB", "Verdict")
			row(fmt.Sprint(*doctors), milliseconds(uploaded.Sub(began)), milliseconds(matched.Sub(uploaded)), milliseconds(paged.Sub(matched)),
				milliseconds(paged.Sub(began)), megabytes(peak), match.GetStability().GetVerdict().String())
			return cmp.Or(k.check(got, err), unread)
		})
	}
	return cmd
}
