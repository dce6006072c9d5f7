package revise

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// recorder checks one round's changes, and writes them down.
type recorder struct {
	Revision
	given *market.Market
	// earlierRounds is the records before this round's, and before the result that it comes after.
	earlierRounds []market.Record
	before        market.Holds
	options       *pb.Options
	round         *pb.Round

	// These say what has happened, in this round or an earlier one.
	hasWithdrawn, hospitalHasWithdrawn, hasDeclined map[int32]bool
	// givenUp is the places that are declined in this round.
	givenUp map[market.Hold]bool

	problems problem.Error
	warnings []string
}

func (r Revision) record(m *market.Market) (*recorder, error) {
	w := &recorder{Revision: r, given: m.Given(), round: &pb.Round{Number: 1}, givenUp: map[market.Hold]bool{}}
	if err := w.start(m); err != nil {
		return nil, err
	}
	w.recall()
	if r.Earlier != nil {
		w.readEarlier()
	} else if m.Round != nil {
		for _, doctor := range r.Changes.GetAddDoctors() {
			w.round.AddedDoctors = append(w.round.AddedDoctors, doctor.GetId())
		}
	}
	w.recordWithdrawals()
	w.recordSeats()
	w.recordReplies()
	return w, w.problems.OrNil()
}

// start finds the rounds that have been.
func (w *recorder) start(m *market.Market) (err error) {
	switch {
	case w.Earlier == nil && m.Round == nil:
		return nil
	case w.Earlier == nil: // The changes are further ones of the same round.
		w.earlierRounds = m.Round.Records[:len(m.Round.Records)-1]
		w.round = proto.CloneOf(m.Round.Last().Message)
		w.before = m.Round.Before
		w.options = m.Round.Options
		return nil
	case w.OnlyKeeps && m.Round != nil:
		w.earlierRounds = m.Round.Records
	case w.OnlyKeeps:
	case w.Earlier.GetOptions() == nil:
		return problem.Missing.Says("does not record its seed and its options; give the result in JSON, or only keep its " +
			"places").In(w.Fields.Earlier)
	default:
		w.options = carried(w.Earlier.GetOptions())
		w.earlierRounds, err = historyOf(w.given, w.Earlier)
		if err != nil {
			return err
		}
	}

	w.round = &pb.Round{Number: 2, AfterMatchId: w.Earlier.GetId(), AfterDigest: w.Earlier.GetInstanceDigest(), OnlyKept: w.OnlyKeeps}
	if len(w.earlierRounds) > 0 {
		w.round.Number = w.earlierRounds[len(w.earlierRounds)-1].Number() + 1
	}
	if w.Earlier.GetOptions() != nil {
		w.round.AfterSeed = new(w.Earlier.GetOptions().GetSeed())
	}
	return nil
}

func (w *recorder) recall() {
	w.hasWithdrawn = map[int32]bool{}
	w.hospitalHasWithdrawn = map[int32]bool{}
	w.hasDeclined = map[int32]bool{}
	sameRound, _ := w.given.ReadHistory(&pb.History{Rounds: []*pb.Round{w.round}}) // It has been read before, or is empty.
	for _, record := range slices.Concat(w.earlierRounds, sameRound) {
		for _, d := range record.WithdrawnDoctors {
			w.hasWithdrawn[d] = true
		}
		for _, h := range record.WithdrawnHospitals {
			w.hospitalHasWithdrawn[h] = true
		}
		for _, hold := range record.Declined {
			w.hasDeclined[hold.Doctor] = true
		}
	}
}

func (w *recorder) isWithdrawn(d int32) bool { return w.hasWithdrawn[d] || w.given.HasWithdrawn(d) }

func (w *recorder) isHospitalWithdrawn(h int32) bool {
	return w.hospitalHasWithdrawn[h] || w.given.Hospitals[h].Withdrawn
}

func (w *recorder) withdraw(d int32) {
	if !w.isWithdrawn(d) {
		w.hasWithdrawn[d] = true
		w.round.WithdrawnDoctors = append(w.round.WithdrawnDoctors, w.given.Doctors[d])
	}
}

func (w *recorder) recordWithdrawals() {
	for _, id := range w.Changes.GetWithdrawDoctors() {
		if d := w.given.FindDoctor(id, w.Fields.WithdrawDoctors, &w.problems); d >= 0 {
			w.withdraw(d)
		}
	}
	for _, id := range w.Changes.GetWithdrawHospitals() {
		if h := w.given.FindHospital(id, w.Fields.WithdrawHospitals, &w.problems); h >= 0 && !w.isHospitalWithdrawn(h) {
			w.hospitalHasWithdrawn[h] = true
			w.round.WithdrawnHospitals = append(w.round.WithdrawnHospitals, id)
		}
	}
}

func (w *recorder) recordSeats() {
	seats := w.given.SeatsAfter(w.earlierRounds)
	w.warnOfEditedSeats(seats)
	for _, id := range slices.Sorted(maps.Keys(w.Changes.GetSeats())) {
		if change := w.changeOf(w.Fields.Seats, id, seats); change != nil {
			w.setSeats(w.Fields.Seats, change, int64(w.Changes.GetSeats()[id]))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(w.Changes.GetAddSeats())) {
		switch change := w.changeOf(w.Fields.AddSeats, id, seats); {
		case change == nil:
		case change.GetAfter() == oracle.Unlimited:
			w.problems.Add(w.Fields.AddSeats, problem.NotApplicable.Says(`"{id}" has no limit on its seats to add to; give the new number`, id))
		default:
			w.setSeats(w.Fields.AddSeats, change, int64(change.GetAfter())+int64(w.Changes.GetAddSeats()[id]))
		}
	}
}

// changeOf returns this round's change to some seats, which starts as none. It is nil if they cannot be changed.
func (w *recorder) changeOf(field, id string, seats map[market.SeatOwner]int) *pb.SeatChange {
	if at := slices.IndexFunc(w.round.GetSeats(), func(change *pb.SeatChange) bool { return change.GetId() == id }); at >= 0 {
		return w.round.GetSeats()[at]
	}
	owner, canChange := w.given.FindSeats(id, field, &w.problems)
	if !canChange || owner.Cap < 0 && w.given.Hospitals[owner.Hospital].Withdrawn {
		return nil
	}
	present, wasChanged := seats[owner]
	if !wasChanged {
		present = w.given.SeatsOf(owner)
	}
	change := &pb.SeatChange{Id: id, After: int32(present)}
	if present != oracle.Unlimited {
		change.Before = new(int32(present))
	}
	w.round.Seats = append(w.round.Seats, change)
	return change
}

func (w *recorder) setSeats(field string, change *pb.SeatChange, seats int64) {
	if seats < 0 || seats > math.MaxInt32 {
		w.problems.Add(field, problem.OutOfRange.Says(`would leave "{id}" with {seats} seats`, change.GetId(), fmt.Sprint(seats)))
		return
	}
	change.After = int32(seats)
}

func (w *recorder) warnOfEditedSeats(seats map[market.SeatOwner]int) {
	isSeen := map[market.SeatOwner]bool{}
	for _, record := range slices.Backward(w.earlierRounds) {
		for i, owner := range record.SeatOwners {
			change := record.Message.GetSeats()[i]
			if !isSeen[owner] && seats[owner] != int(change.GetAfter()) && (owner.Cap >= 0 || !w.isHospitalWithdrawn(owner.Hospital)) {
				w.warn(fmt.Sprintf("left %s with %d seats, but the market has been edited since, and its %d stand",
					problem.Quote(change.GetId()), change.GetAfter(), seats[owner]))
			}
			isSeen[owner] = true
		}
	}
}

func (w *recorder) warn(text string) { w.warnings = append(w.warnings, w.Fields.Earlier+": "+text) }

// market returns that of the round.
func (w *recorder) market() (*market.Market, error) {
	last, err := w.given.ReadHistory(&pb.History{Rounds: []*pb.Round{w.round}})
	if err != nil {
		return nil, err
	}
	return w.given.InRound(slices.Concat(w.earlierRounds, last), w.before, w.options)
}
