package stored

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/matches"
	"github.com/matchd/matchd/internal/store/results"
)

// EncodeSimulation takes one apart, for the store.
func EncodeSimulation(simulation *pb.Simulation) (Lists, error) {
	doctors, err := marshalAll(simulation.GetDoctors())
	if err != nil {
		return nil, err
	}
	simulation.Doctors = nil
	rest, err := marshalAll([]*pb.Simulation{simulation})
	return Lists{results.Simulation: rest, results.Odds: doctors}, err
}

// LoadSimulationPage reads some of a simulation's doctors, and with the first of them all the rest. It returns the position of the
// next page, or 0.
func LoadSimulationPage(ctx context.Context, s *store.Store, match *matches.Match, page database.Page) (*pb.Simulation, int64, error) {
	simulation := &pb.Simulation{}
	if page.After == 0 {
		whole, err := loadMessages[*pb.Simulation](ctx, s, match, results.Simulation, 1)
		if err != nil {
			return nil, 0, err
		}
		simulation = whole[0]
	}

	doctors, next, err := LoadPage[*pb.DoctorOdds](ctx, s, match, results.Odds, page)
	simulation.Doctors = doctors
	return simulation, next, err
}

// LoadSimulation reads back the whole of one that has succeeded.
func LoadSimulation(ctx context.Context, s *store.Store, match *matches.Match) (*pb.Simulation, error) {
	whole, err := loadMessages[*pb.Simulation](ctx, s, match, results.Simulation, 1)
	if err != nil {
		return nil, err
	}
	whole[0].Doctors, err = loadMessages[*pb.DoctorOdds](ctx, s, match, results.Odds, match.Message.GetSummary().GetDoctors())
	return whole[0], err
}
