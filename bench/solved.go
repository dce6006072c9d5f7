package main

import (
	"context"
	"errors"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/solver"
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
