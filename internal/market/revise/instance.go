package revise

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
)

// writeInto makes this round's withdrawals, seats and declines part of the instance itself. A later round has no need of that, but a
// question of "what if" has no history, and callers who only keep places have always found the changes there.
func (w *recorder) writeInto(instance *pb.Instance) {
	m := w.given
	for _, id := range w.round.GetWithdrawnDoctors() {
		if d := m.LookUpDoctor(id); m.CoupleOf(d) == nil || w.Earlier == nil { // Only a history can part a family.
			instance.Doctors[d].Withdrawn = true
		}
	}
	for _, id := range w.round.GetWithdrawnHospitals() {
		instance.Hospitals[m.LookUpHospital(id)].Withdrawn = true
	}
	for _, change := range w.round.GetSeats() {
		owner, _ := m.FindSeatOwner(change.GetId(), "", &w.problems)
		writeSeats(instance, owner, change.GetAfter())
	}
	for _, place := range w.round.GetDeclined() {
		if d := m.LookUpDoctor(place.GetDoctor()); m.CoupleOf(d) == nil && m.PlacesOf(d) == 1 && !m.HasContracts() {
			writeDecline(instance.GetDoctors()[d], place.GetHospital())
		}
	}
}

// Afresh turns a later round into a first one that has its late applicants, its withdrawals and its seats, and returns its market.
func Afresh(instance *pb.Instance, m *market.Market) (*market.Market, error) {
	if m.Round == nil {
		return m, nil
	}
	given := m.Given()
	for _, round := range instance.GetHistory().GetRounds() {
		lasting := &pb.Round{WithdrawnDoctors: round.GetWithdrawnDoctors(), WithdrawnHospitals: round.GetWithdrawnHospitals()}
		(&recorder{given: given, round: lasting}).writeInto(instance)
	}
	for owner, seats := range given.SeatsAfter(m.Round.Records) {
		if seats != given.SeatsOf(owner) && (owner.Cap >= 0 || !given.Hospitals[owner.Hospital].Withdrawn) {
			writeSeats(instance, owner, int32(seats))
		}
	}
	instance.Held = nil
	instance.History = nil
	instance.Options = nil
	return market.Compile(instance, limits.Local())
}

func writeSeats(instance *pb.Instance, owner market.SeatOwner, seats int32) {
	if owner.Cap >= 0 {
		instance.SharedCaps[owner.Cap].Capacity = &seats
		return
	}
	oracle := instance.GetHospitals()[owner.Hospital].GetOracle()
	if owner.Category >= 0 {
		oracle.GetRanked().Capacity = nil // which was the sum
		oracle.GetRanked().Categories[owner.Category].Seats = &seats
		return
	}
	message := oracle.ProtoReflect()
	kind := message.Mutable(message.WhichOneof(message.Descriptor().Oneofs().ByName("kind"))).Message()
	kind.Set(kind.Descriptor().Fields().ByName("capacity"), protoreflect.ValueOfInt32(seats))
}

// writeDecline leaves a doctor waiting only for the other hospitals that they rank at least as high as one.
func writeDecline(doctor *pb.Doctor, hospital string) {
	doctor.Declined = hospital
	if place := slices.Index(doctor.GetRanking(), hospital); place >= 0 {
		end := place + 1
		ranks := doctor.GetRanks()
		for end < len(ranks) && ranks[end] == ranks[place] {
			end++
		}
		doctor.Ranking = slices.Concat(doctor.GetRanking()[:place], doctor.GetRanking()[place+1:end])
		doctor.Contracts = nil
		if len(ranks) > 0 {
			doctor.Ranks = slices.Concat(ranks[:place], ranks[place+1:end])
		}
	}
	if !slices.Contains(doctor.GetRanking(), doctor.GetSecured()) {
		doctor.Secured = ""
	}
}
