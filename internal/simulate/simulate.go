// Package simulate solves a market for many seeds, and counts who gets what.
package simulate

import (
	"context"
	"runtime"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

const (
	defaultDraws = 1000
	mostDraws    = 1_000_000
	// drawsInBatch is how many each core makes between two reports of progress, and so bounds what waits to be summed.
	drawsInBatch = 16
)

// Scenario is a market with its resolved options.
type Scenario struct {
	Market  *market.Market
	Options *pb.Options
}

// Plan is a simulation that is ready to run.
type Plan struct {
	Draws int
	// Scenarios has one, or the two to compare. The first has the seed and the timeout.
	Scenarios []Scenario
	// Doctor, if set, is the only one whose chances are wanted.
	Doctor   string
	Warnings []string
}

// DrawsOf validates a plan by itself, and returns its number of draws.
func DrawsOf(plan *pb.SimulationPlan, field string) (int, error) {
	for _, message := range []proto.Message{plan, plan.GetOther(), plan.GetWhatIf()} {
		if p := market.UnknownField(message); p != nil {
			return 0, p.In(field)
		}
	}
	if err := solver.Validate(plan.GetOther().GetOptions()); err != nil {
		return 0, err
	}
	if plan == nil || plan.Draws == nil {
		return defaultDraws, nil
	}
	if plan.GetDraws() < 1 || plan.GetDraws() > mostDraws {
		return 0, problem.OutOfRange.Says("must be from 1 to 1,000,000").In(field + ".draws")
	}
	return int(plan.GetDraws()), nil
}

// Run makes the draws on all cores, and tells onProgress now and then how many are done. The result does not depend on the cores.
func (p Plan) Run(ctx context.Context, onProgress func(done int)) (*pb.Simulation, error) {
	ctx, cancel := solver.WithRunTimeout(ctx, p.Scenarios[0].Options)
	defer cancel()

	tallies := make([]*tally, len(p.Scenarios))
	for i, scenario := range p.Scenarios {
		if err := refuse(scenario.Market); err != nil {
			return nil, err
		}
		tallies[i] = newTally(scenario, p.Scenarios[0].Options.GetSeed())
	}
	differences := newDifferences(tallies)

	for done := 0; done < p.Draws; {
		batch := min(p.Draws-done, drawsInBatch*runtime.GOMAXPROCS(0))
		if done == 0 { // The first shows whether there need be others.
			batch = 1
		}
		drawn := make([][][]figures, len(tallies)) // by scenario, draw and group
		for i, t := range tallies {
			var err error
			drawn[i], err = t.draw(ctx, done, batch)
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			if err != nil {
				return nil, err
			}
		}
		differences.add(drawn)
		done += batch
		onProgress(done)
	}
	return p.describe(tallies, differences), nil
}

func refuse(m *market.Market) error {
	if m.Round != nil && m.Round.Options != nil {
		return problem.NotApplicable.Says("makes this a later round, whose lottery has been drawn already; simulate the first").In("history")
	}
	return solver.RefuseCallbacks(m, "a simulation cannot ask a hospital about every draw")
}

func (p Plan) describe(tallies []*tally, differences *differences) *pb.Simulation {
	first := tallies[0]
	simulation := &pb.Simulation{Draws: int32(p.Draws), Odds: first.describe(), Differences: differences.describe()}
	simulation.Warnings = slices.Concat(p.Warnings, first.warnings(""))

	byID := map[string]*pb.DoctorOdds{}
	for i, t := range tallies {
		for d, id := range t.Market.Doctors {
			if p.Doctor != "" && id != p.Doctor {
				continue
			}
			if byID[id] == nil {
				byID[id] = &pb.DoctorOdds{Doctor: id}
				simulation.Doctors = append(simulation.Doctors, byID[id])
			}
			if chances := t.chancesOf(int32(d), p.Doctor != ""); i == 0 {
				byID[id].Chances = chances
			} else {
				byID[id].OtherChances = chances
			}
		}
	}
	if len(tallies) > 1 {
		simulation.Other = tallies[1].describe()
		simulation.Warnings = append(simulation.Warnings, tallies[1].warnings("in the alternative, ")...)
	}
	return simulation
}
