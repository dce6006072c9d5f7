package runner

import (
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/simulate"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/stored"
	"github.com/matchd/matchd/internal/version"
)

// simulate is find for a simulation. One that is interrupted starts again from its first draw.
func (a *attempt) simulate(ctx context.Context) (*pb.Match, stored.Lists, error) {
	sources, err := a.sourcesOfSimulation(ctx)
	if err != nil {
		return nil, nil, err
	}
	plan, err := simulate.Prepare(a.match.Request.GetSimulation(), "simulation", limits.Local(), sources...)
	if err != nil {
		return nil, nil, err
	}

	after := func(done int) *pb.Match {
		message := proto.CloneOf(a.match.Message)
		message.Simulation.Done = int32(done)
		return message
	}
	simulation, err := plan.Run(ctx, func(done int) {
		if a.progressWanted.CompareAndSwap(true, false) {
			a.freshProgress.Store(after(done))
		}
	})
	if err != nil {
		return nil, nil, err
	}

	message := after(plan.Draws)
	message.State = pb.State_STATE_SUCCEEDED
	message.MatchdVersion = version.String()
	message.Warnings = simulation.GetWarnings()
	message.Summary = &pb.Summary{Doctors: int32(len(simulation.GetDoctors())), Hospitals: message.GetSummary().GetHospitals()}
	lists, err := stored.EncodeSimulation(simulation)
	return message, lists, err
}

func (a *attempt) sourcesOfSimulation(ctx context.Context) ([]simulate.Source, error) {
	options := a.match.Message.GetOptions()
	instance, m, err := stored.LoadInstance(ctx, a.Store, a.match.InstanceKey, a.match.Message.GetInstanceDigest())
	first := simulate.Source{Instance: instance, Market: m, Options: options}
	alternative := a.match.Request.GetSimulation().GetOther()
	if err != nil || alternative == nil {
		return []simulate.Source{first}, err
	}

	other := simulate.Source{Options: proto.CloneOf(alternative.GetOptions())}
	if other.Options != nil { // The first's budgets have been held to the server's limits.
		other.Options.MaxQueries = options.GetMaxQueries()
		other.Options.MaxSearchSteps = options.GetMaxSearchSteps()
		other.Options.MaxRepairSteps = options.GetMaxRepairSteps()
	}
	if id := alternative.GetInstanceId(); id != "" {
		row, err := a.Store.For(a.match.Tenant).Instance(ctx, id)
		if database.CauseOf(err) == database.NotFound || err == nil && row.Info.GetDigest() != a.match.Message.GetSimulation().GetOtherDigest() {
			return nil, problem.OtherMarket.Says(`"{id}" has been deleted since`, id).In("simulation.other.instanceId")
		}
		if err != nil {
			return nil, err
		}
		other.Instance, other.Market, err = stored.LoadInstance(ctx, a.Store, row.Key, row.Info.GetDigest())
		if err != nil {
			return nil, err
		}
	}
	return []simulate.Source{first, other}, nil
}
