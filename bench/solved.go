package main

import (
	"context"
	"errors"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
)

// solvedMarket is a market that has been solved in this process, so that a server's result can be checked.
type solvedMarket struct {
	instance    *pb.Instance
	market      *market.Market
	options     *pb.Options
	assignments []*pb.Assignment
}

// newSolvedMarket generates a market and solves it with the default options.
func newSolvedMarket(ctx context.Context, config synth.Config) (*solvedMarket, error) {
	instance, err := synth.Market(config)
	if err != nil {
		return nil, err
	}
	compiled, err := market.Compile(instance, limits.Local())
	if err != nil {
		return nil, err
	}

	options, err := solver.Resolve(nil, limits.Local())
	if err != nil {
		return nil, err
	}
	result, err := solver.Solve(ctx, compiled, options, nil)
	if err != nil {
		return nil, err
	}
	return &solvedMarket{instance: instance, market: compiled, options: options, assignments: result.Assignments()}, nil
}

// check returns an error unless a server's assignments are those found in this process.
func (m *solvedMarket) check(got []*pb.Assignment) error {
	if !slices.EqualFunc(got, m.assignments, func(a, b *pb.Assignment) bool { return proto.Equal(a, b) }) {
		return errors.New("the server's result is not the one found in process")
	}
	return nil
}

// fetchAndCheck pages through the assignments of a stored match, and checks them.
func (m *solvedMarket) fetchAndCheck(ctx context.Context, c *client.Client, matchID string) error {
	got, err := client.Collect(c.Assignments(ctx, matchID))
	if err != nil {
		return err
	}
	return m.check(got)
}
