package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/testkit/process"
)

// load is many clients that each, over and over, solve, store a match or send a bad request. Any
// wrong result, lost match or unexpected error fails it.
type load struct {
	markets []known

	mu    sync.Mutex
	times map[string][]time.Duration
}

func newLoad() *cobra.Command {
	cmd := &cobra.Command{Use: "load", Short: "Many clients on loopback, mixing solves, stored matches and bad requests", Args: cobra.NoArgs}
	clients := cmd.Flags().Int("clients", 64, "how many clients")
	duration := cmd.Flags().Duration("duration", time.Minute, "for how long")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		l := &load{times: map[string][]time.Duration{}}
		for seed := range 16 {
			k, err := newKnown(ctx, synth.Config{Doctors: 200, Oracle: synth.Oracles[seed%4], Seed: uint64(seed)})
			if err != nil {
				return err
			}
			l.markets = append(l.markets, k)
		}
		return withServer(ctx, func(server *process.Server, _ *client.Client) error {
			end := time.Now().Add(*duration)
			var memory []string
			tasks := []func() error{func() error {
				for range 6 {
					time.Sleep(*duration / 6)
					resident, err := process.Memory(server.PID(), "VmRSS")
					memory = append(memory, megabytes(resident))
					if err != nil {
						return err
					}
				}
				return nil
			}}
			for i := range *clients {
				tasks = append(tasks, func() error { return l.run(ctx, server.GRPC, i, end) })
			}
			if err := parallel.All(tasks...); err != nil {
				return err
			}
			l.print(*duration)
			fmt.Println("\nThe server's resident MB at each sixth of the run:", memory)
			return nil
		})
	}
	return cmd
}

func (l *load) run(ctx context.Context, address string, turn int, end time.Time) error {
	c, err := client.New(address, client.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = c.Close() }()
	ctx, cancel := context.WithDeadline(ctx, end.Add(time.Minute)) // by when a match counts as lost
	defer cancel()
	for ; err == nil && time.Now().Before(end); turn++ {
		switch k := l.markets[turn/5%len(l.markets)]; turn % 5 {
		case 0:
			err = l.storedMatch(ctx, c, k)
		case 1:
			err = l.time("Solve, with bad input", func() error {
				_, err := c.Solve(ctx, &pb.SolveRequest{Instance: &pb.Instance{Doctors: k.instance.GetDoctors()}})
				if status.Code(err) != codes.InvalidArgument {
					return fmt.Errorf("bad input gave %w", err)
				}
				return nil
			})
		default:
			err = l.time("Solve", func() error {
				match, err := c.Solve(ctx, &pb.SolveRequest{Instance: k.instance})
				return k.check(match.GetAssignments(), err)
			})
		}
	}
	return err
}

func (l *load) storedMatch(ctx context.Context, c *client.Client, k known) error {
	var stored *pb.StoredInstance
	var match *pb.Match
	if err := l.time("UploadInstance", func() (err error) {
		stored, err = c.Upload(ctx, k.instance)
		return err
	}); err != nil {
		return err
	}
	return cmp.Or(
		l.time("CreateMatch", func() (err error) {
			match, err = c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()})
			return err
		}),
		l.time("WatchMatch, to its end", func() error {
			_, err := c.Wait(ctx, match.GetId(), nil)
			return err
		}),
		l.time("ListAssignments", func() error { return k.check(client.Collect(c.Assignments(ctx, match.GetId()))) }),
	)
}

func (l *load) time(name string, call func() error) error {
	start := time.Now()
	err := call()
	took := time.Since(start)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.times[name], l.times["All"] = append(l.times[name], took), append(l.times["All"], took)
	return err
}

func (l *load) print(duration time.Duration) {
	header("Call", "Requests a second", "Median ms", "p99 ms")
	for _, name := range slices.Sorted(maps.Keys(l.times)) {
		times := l.times[name]
		row(name, fmt.Sprintf("%.0f", float64(len(times))/duration.Seconds()), milliseconds(quantile(times, 0.5)), milliseconds(quantile(times, 0.99)))
	}
}
