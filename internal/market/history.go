package market

import (
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// Record is what changed before one round.
type Record struct {
	// Message is the same by ids. Nothing may change it.
	Message *pb.Round

	WithdrawnDoctors, WithdrawnHospitals, AddedDoctors, Accepted []int32
	Declined, Admitted                                           []Hold
	// MovedFrom has Unplaced as the hospital of one who had no place.
	MovedFrom []Hold
	// SeatOwners goes beside the message's seats.
	SeatOwners []SeatOwner
}

// mostRounds is far more than any season has, and bounds the work of a history.
const mostRounds = 1000

// ReadHistory validates a history against the market as it was given.
func (m *Market) ReadHistory(history *pb.History) ([]Record, error) {
	if len(history.GetRounds()) > mostRounds {
		return nil, problem.OutOfRange.Says("has more than 1,000 rounds").In("history.rounds")
	}
	if p := UnknownField(history); p != nil {
		return nil, p.In("history")
	}
	if history.GetTruncated() {
		return nil, problem.Missing.Says("has been cut short; go on from the stored match, or get it whole from matchd solve " +
			"--server").In("history")
	}
	problems := &problem.Error{}
	records := make([]Record, len(history.GetRounds()))
	last := int32(0)
	for i, round := range history.GetRounds() {
		field := element("history.rounds", i)
		if round.GetNumber() <= last || round.GetNumber() > mostRounds {
			problems.Add(field+".number", problem.OutOfOrder.Says("must be greater than the one before, and from 1 to 1,000"))
		}
		last = round.GetNumber()
		records[i] = m.readRecord(field, round, problems)
	}
	return records, problems.OrNil()
}

func (m *Market) readRecord(field string, round *pb.Round, problems *problem.Error) Record {
	if p := UnknownField(round); p != nil {
		problems.Add(field, p)
	}
	find := func(name string, ids []string, known *index) (numbers []int32) {
		for i, id := range ids {
			if number := known.find(id); number >= 0 {
				numbers = append(numbers, number)
			} else {
				known.require(id, element(field+name, i), problems)
			}
		}
		return numbers
	}
	record := Record{
		Message:            round,
		WithdrawnDoctors:   find(".withdrawnDoctors", round.GetWithdrawnDoctors(), m.doctorIndex),
		WithdrawnHospitals: find(".withdrawnHospitals", round.GetWithdrawnHospitals(), m.hospitalIndex),
		AddedDoctors:       find(".addedDoctors", round.GetAddedDoctors(), m.doctorIndex),
		Accepted:           find(".accepted", round.GetAccepted(), m.doctorIndex),
		Declined:           m.readHolds(field+".declined", round.GetDeclined(), false, problems),
		Admitted:           m.readHolds(field+".admitted", round.GetAdmitted(), false, problems),
		MovedFrom:          m.readHolds(field+".movedFrom", round.GetMovedFrom(), true, problems),
	}
	for i, change := range round.GetSeats() {
		owner, _ := m.FindSeats(change.GetId(), element(field+".seats", i)+".id", problems)
		record.SeatOwners = append(record.SeatOwners, owner)
		if p := UnknownField(change); p != nil {
			problems.Add(element(field+".seats", i), p)
		}
		if min(change.GetBefore(), change.GetAfter()) < 0 {
			problems.Add(element(field+".seats", i), problem.OutOfRange.Says("cannot be negative"))
		}
	}
	return record
}

// Number returns that of the round.
func (r *Record) Number() int32 { return r.Message.GetNumber() }

// HasChanges reports whether anything happened.
func (r *Record) HasChanges() bool {
	people := len(r.WithdrawnDoctors) + len(r.AddedDoctors) + len(r.Accepted) + len(r.Declined) + len(r.Admitted)
	return people+len(r.WithdrawnHospitals)+len(r.SeatOwners) > 0
}

// History returns that of a later round, with whom its result has moved.
func (m *Market) History(result Holds) *pb.History {
	history := m.historyBefore()
	last := history.GetRounds()[len(history.GetRounds())-1]
	// To undo a round takes back the acceptances that it lists, and no others.
	isSame := func(was, is Hold) bool { return was.IsSamePlace(is) && (is.IsAccepted || !was.IsAccepted) }
	for d := range int32(len(m.Doctors)) {
		before := m.Round.Before.Of(d)
		if slices.EqualFunc(before, result.Of(d), isSame) {
			continue
		}
		for _, hold := range before {
			last.MovedFrom = append(last.MovedFrom, m.HoldMessage(hold))
		}
		if len(before) == 0 {
			last.MovedFrom = append(last.MovedFrom, &pb.HeldPlace{Doctor: m.Doctors[d]})
		}
	}
	return history
}

// historyBefore is the history of a round that has not been solved.
func (m *Market) historyBefore() *pb.History {
	history := &pb.History{}
	for _, record := range m.Round.Records {
		history.Rounds = append(history.Rounds, record.Message)
	}
	last := proto.CloneOf(m.Round.Last().Message)
	last.MovedFrom = nil
	history.Rounds[len(history.Rounds)-1] = last
	return history
}

// WriteRound makes the instance that a later round's market was given as into that round.
func (m *Market) WriteRound(instance *pb.Instance) {
	instance.History = m.historyBefore()
	instance.Options = m.Round.Options
	instance.Held = nil
	for _, hold := range m.Round.Before.list {
		instance.Held = append(instance.Held, m.HoldMessage(hold))
	}
}

// Undo returns the result that a round came after, given the one that it made.
func (m *Market) Undo(record *Record, after Holds) Holds {
	hasMoved := make([]bool, len(m.Doctors))
	isNewlyAccepted := make([]bool, len(m.Doctors))
	for _, d := range record.Accepted {
		isNewlyAccepted[d] = true
	}
	before := make([]Hold, 0, len(after.list))
	for _, hold := range record.MovedFrom {
		hasMoved[hold.Doctor] = true
		if hold.Hospital != Unplaced {
			before = append(before, hold)
		}
	}
	for _, hold := range after.list {
		if !hasMoved[hold.Doctor] {
			hold.IsAccepted = hold.IsAccepted && !isNewlyAccepted[hold.Doctor]
			before = append(before, hold)
		}
	}
	return m.NewHolds(before)
}

// SeatsAfter returns what some changes have made of the seats that they name. A change is passed over unless it starts from the
// number that there is: the market that was given may have it already, or have been edited since.
func (m *Market) SeatsAfter(records []Record) map[SeatOwner]int {
	seats := map[SeatOwner]int{}
	for _, record := range records {
		for i, owner := range record.SeatOwners {
			if _, isKnown := seats[owner]; !isKnown {
				seats[owner] = m.SeatsOf(owner)
			}
			if change := record.Message.GetSeats()[i]; seats[owner] == seatsBefore(change) {
				seats[owner] = int(change.GetAfter())
			}
		}
	}
	return seats
}

func seatsBefore(change *pb.SeatChange) int {
	if change.Before == nil {
		return oracle.Unlimited
	}
	return int(change.GetBefore())
}
