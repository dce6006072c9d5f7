package main

import (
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

const (
	// The clients share loadMarkets small markets, which take turns at the first loadOracles kinds of oracle.
	loadMarkets = 16
	loadOracles = 4
	loadDoctors = 200

	// turnsPerMarket is how many turns a client spends on one market: a stored match, a bad request, and then solves.
	turnsPerMarket = 5
	// lostAfter is how long past the end of the run a match may take before it counts as lost.
	lostAfter = time.Minute
	// memorySamples is how many times the server's memory is read during the run.
	memorySamples = 6
)

// loadTest is many clients that each, over and over, solve, store a match or send a bad request. Any
// wrong result, lost match or unexpected error fails it.
type loadTest struct {
	markets []*solvedMarket

	mu    sync.Mutex
	times map[string][]time.Duration // by the name of the call
}

func newLoadCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "load", Short: "Many clients on loopback, mixing solves, stored matches and bad requests", Args: cobra.NoArgs}
	clients := cmd.Flags().Int("clients", 64, "how many clients")
	duration := cmd.Flags().Duration("duration", time.Minute, "for how long")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return runLoad(cmd.Context(), *clients, *duration) }
	return cmd
}

func runLoad(ctx context.Context, clients int, duration time.Duration) error {
	l := &loadTest{times: map[string][]time.Duration{}}
	for seed := range loadMarkets {
		m, err := newSolvedMarket(ctx, synth.Config{Doctors: loadDoctors, Oracle: synth.Oracles[seed%loadOracles], Seed: uint64(seed)})
		if err != nil {
			return err
		}
		l.markets = append(l.markets, m)
	}

	return withServer(ctx, func(server *process.Server, _ *client.Client) error {
		end := time.Now().Add(duration)
		var memory []string
		tasks := []func() error{func() (err error) {
			memory, err = watchMemory(server, duration)
			return err
		}}
		for i := range clients {
			// Each starts at a different turn, so that they do not all make the same call at once.
			tasks = append(tasks, func() error { return l.runClient(ctx, server.GRPC, i, end) })
		}
		if err := parallel.All(tasks...); err != nil {
			return err
		}

		l.printTimes(duration)
		fmt.Println("\nThe server's resident MB at each sixth of the run:", memory)
		return nil
	})
}

// watchMemory returns a server's resident megabytes at even intervals over the given time.
func watchMemory(server *process.Server, duration time.Duration) ([]string, error) {
	var samples []string
	for range memorySamples {
		time.Sleep(duration / memorySamples)
		resident, err := process.Memory(server.PID(), "VmRSS")
		if err != nil {
			return nil, err
		}
		samples = append(samples, megabytes(resident))
	}
	return samples, nil
}

// runClient takes turns on a connection of its own until the end.
func (l *loadTest) runClient(ctx context.Context, address string, firstTurn int, end time.Time) error {
	c, err := client.New(address, client.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = c.Close() }()

	ctx, cancel := context.WithDeadline(ctx, end.Add(lostAfter))
	defer cancel()
	for turn := firstTurn; time.Now().Before(end); turn++ {
		if err := l.takeTurn(ctx, c, turn); err != nil {
			return err
		}
	}
	return nil
}

func (l *loadTest) takeTurn(ctx context.Context, c *client.Client, turn int) error {
	m := l.markets[turn/turnsPerMarket%len(l.markets)]
	switch turn % turnsPerMarket {
	case 0:
		return l.storedMatch(ctx, c, m)
	case 1:
		return l.timeCall("Solve, with bad input", func() error { return solveBadInput(ctx, c, m) })
	default:
		return l.timeCall("Solve", func() error { return solveAndCheck(ctx, c, m) })
	}
}

func solveAndCheck(ctx context.Context, c *client.Client, m *solvedMarket) error {
	match, err := c.Solve(ctx, &pb.SolveRequest{Instance: m.instance})
	if err != nil {
		return err
	}
	return m.check(match.GetAssignments())
}

// solveBadInput sends a market without the hospitals that its doctors rank, which must be refused.
func solveBadInput(ctx context.Context, c *client.Client, m *solvedMarket) error {
	_, err := c.Solve(ctx, &pb.SolveRequest{Instance: &pb.Instance{Doctors: m.instance.GetDoctors()}})
	if status.Code(err) != codes.InvalidArgument {
		return fmt.Errorf("bad input gave the status %s", status.Code(err))
	}
	return nil
}

// storedMatch takes a market through the four calls of a stored match, and times each.
func (l *loadTest) storedMatch(ctx context.Context, c *client.Client, m *solvedMarket) error {
	var stored *pb.StoredInstance
	err := l.timeCall("UploadInstance", func() (err error) {
		stored, err = c.Upload(ctx, m.instance)
		return err
	})
	if err != nil {
		return err
	}

	var match *pb.Match
	err = l.timeCall("CreateMatch", func() (err error) {
		match, err = c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()})
		return err
	})
	if err != nil {
		return err
	}

	err = l.timeCall("WatchMatch, to its end", func() error {
		_, err := c.Wait(ctx, match.GetId(), nil)
		return err
	})
	if err != nil {
		return err
	}

	return l.timeCall("ListAssignments", func() error { return m.fetchAndCheck(ctx, c, match.GetId()) })
}

// timeCall makes a call, and records how long it took under its name and under "All".
func (l *loadTest) timeCall(name string, call func() error) error {
	start := time.Now()
	err := call()
	took := time.Since(start)

	l.mu.Lock()
	defer l.mu.Unlock()
	l.times[name] = append(l.times[name], took)
	l.times["All"] = append(l.times["All"], took)
	return err
}

func (l *loadTest) printTimes(duration time.Duration) {
	printHeader("Call", "Requests a second", "Median ms", "p99 ms")
	for _, name := range slices.Sorted(maps.Keys(l.times)) {
		times := l.times[name]
		printRow(name, perSecond(int64(len(times)), duration), milliseconds(median(times)), milliseconds(quantile(times, 0.99)))
	}
}
