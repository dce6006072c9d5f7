package synth

import (
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const placesEach = 3

// addPlaces has each doctor take three places, from three times the seats, in twenty time slots.
func (g *generator) addPlaces() {
	const slots = 20
	g.doctors.edit(func(_ int, doctor *pb.Doctor) { doctor.Places = new(int32(placesEach)) })
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		if seats := seatsOf(h); seats != nil {
			*seats *= placesEach
		}
		for _, category := range h.GetOracle().GetRanked().GetCategories() {
			category.Seats = new(placesEach * category.GetSeats())
		}
	})
	g.clashes.length = min(slots, g.Hospitals)
	g.clashes.at = func(slot int) *pb.Clash {
		clash := &pb.Clash{Id: "slot-" + strconv.Itoa(slot)}
		for h := slot; h < g.Hospitals; h += slots {
			clash.Hospitals = append(clash.Hospitals, g.hospitalIDs.at(h))
		}
		return clash
	}
}

// makeReviews has the doctors be papers, which need three reviewers each and tie them in threes. A reviewer takes any paper, and
// from a third of their seats up to all, unless too few rank them.
func (g *generator) makeReviews() {
	g.doctors.edit(func(_ int, doctor *pb.Doctor) {
		doctor.Places = new(int32(placesEach))
		for place := range doctor.GetRanking() {
			doctor.Ranks = append(doctor.Ranks, int32(1+place/3))
		}
	})
	g.hospitals.edit(func(h int, hospital *pb.Hospital) {
		seats := *seatsOf(hospital) * (placesEach + 1)
		reviewer := &pb.Ranked{Capacity: &seats, AcceptUnlisted: true, Floor: min(seats/3, int32(len(g.rankedBy(h))/4))}
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: reviewer}}
	})
}
