// Package revise applies to a market what has happened since a result was published.
package revise

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// Fields says what errors and warnings call each kind of change.
type Fields struct {
	// Earlier names the result that the changes follow.
	Earlier                                                                     string
	WithdrawDoctors, WithdrawHospitals, Decline, Seats, AddSeats, Accept, Admit string
}

// MessageFields are the fields of the message Changes.
var MessageFields = Fields{
	Earlier:           "changes.keep",
	WithdrawDoctors:   "changes.withdrawDoctors",
	WithdrawHospitals: "changes.withdrawHospitals",
	Decline:           "changes.decline",
	Seats:             "changes.seats",
	AddSeats:          "changes.addSeats",
	Accept:            "changes.accept",
	Admit:             "changes.admit",
}

// Revision is some changes, and the result that they follow.
type Revision struct {
	Changes *pb.Changes
	// Earlier is a whole match. If it is nil, the changes follow Changes.Keep, or else only ask what would have happened.
	Earlier *pb.Match
	// OnlyKeeps holds the places of that match, and carries over neither its options nor its history.
	OnlyKeeps bool
	// TakesLateRankings lets one of the doctors to add be in the market already, if they rank nothing. They get only the ranking.
	TakesLateRankings bool
	Fields            Fields
}

// Outcome is what a revision has to tell.
type Outcome struct {
	Warnings []string
	// FirstRound is the changes as a history, if they followed no result. A round after their result needs it.
	FirstRound *pb.History
}

// Apply changes an instance, given the market that it compiles to. After an error the instance is of no use.
func (r Revision) Apply(instance *pb.Instance, m *market.Market) (Outcome, error) {
	if p := market.UnknownField(r.Changes); p != nil {
		return Outcome{}, p.In("changes")
	}
	if len(r.Changes.GetKeep()) > 0 {
		r.Earlier = &pb.Match{Assignments: r.Changes.GetKeep()}
		r.OnlyKeeps = true
	}
	m, lateWarnings, err := r.addLate(instance, m)
	if err != nil {
		return Outcome{}, err
	}
	w, err := r.record(m)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Warnings: slices.Concat(lateWarnings, w.warnings)}
	if r.Earlier == nil && m.Round == nil {
		w.writeInto(instance)
		outcome.FirstRound = &pb.History{Rounds: []*pb.Round{w.round}}
		return outcome, nil
	}

	next, err := w.market()
	if err != nil {
		return Outcome{}, err
	}
	if r.OnlyKeeps {
		w.writeInto(instance)
	}
	next.WriteRound(instance)
	return outcome, nil
}

// Next is Apply for where only the market is wanted. There must be an earlier match, and no doctors to add.
func (r Revision) Next(m *market.Market) (_ *market.Market, warnings []string, _ error) {
	w, err := r.record(m)
	if err != nil {
		return nil, nil, err
	}
	next, err := w.market()
	return next, w.warnings, err
}

// Reopen returns the market in which a result was found, given the one that it was a round of. That is the market itself if the
// result has no history.
func Reopen(m *market.Market, match *pb.Match) (*market.Market, error) {
	if len(match.GetHistory().GetRounds()) == 0 || m.Round != nil && m.Digest() == match.GetInstanceDigest() {
		return m, nil
	}
	given := m.Given()
	records, err := historyOf(given, match)
	if err != nil {
		return nil, err
	}
	last := &records[len(records)-1]
	var before market.Holds
	var options *pb.Options
	if last.Number() > 1 {
		before = given.Undo(last, given.HoldsIn(match.GetAssignments()))
	}
	if last.Number() > 1 && !last.Message.GetOnlyKept() {
		options = carried(match.GetOptions())
	}
	round, err := given.InRound(records, before, options)
	if err != nil {
		return nil, err
	}
	// The offers that were held are worked out from the result itself, so one that has been edited would vouch for its own places.
	if last.Number() > 1 && round.Digest() != match.GetInstanceDigest() {
		return nil, problem.OtherMarket.Says("does not follow from this market and the result's history, so one of them has been edited " +
			"since; give the market as it was, or give the result before with the changes of this round").In("instanceDigest")
	}
	return round, nil
}

// historyOf reads a match's history, less the doctors and hospitals that the market no longer has.
func historyOf(given *market.Market, match *pb.Match) ([]market.Record, error) {
	records, err := given.ReadHistory(match.GetHistory())
	if err == nil {
		return records, nil
	}
	isGoneDoctor := func(id string) bool { return given.LookUpDoctor(id) < 0 }
	isGoneHospital := func(id string) bool { return id != "" && given.LookUpHospital(id) < 0 }
	history := proto.CloneOf(match.GetHistory())
	for _, round := range history.GetRounds() {
		for _, ids := range []*[]string{&round.WithdrawnDoctors, &round.AddedDoctors, &round.Accepted} {
			*ids = slices.DeleteFunc(*ids, isGoneDoctor)
		}
		for _, places := range []*[]*pb.HeldPlace{&round.Declined, &round.Admitted, &round.MovedFrom} {
			*places = slices.DeleteFunc(*places, func(p *pb.HeldPlace) bool {
				return isGoneDoctor(p.GetDoctor()) ||
					isGoneHospital(p.GetHospital())
			})
		}
		round.WithdrawnHospitals = slices.DeleteFunc(round.WithdrawnHospitals, isGoneHospital)
		round.Seats = slices.DeleteFunc(round.Seats, func(change *pb.SeatChange) bool {
			_, isFound := given.FindSeatOwner(change.GetId(), "", &problem.Error{})
			return !isFound
		})
	}
	return given.ReadHistory(history)
}

// carried returns those of a result's options that its later rounds have too. They get the latest versions, and the default of any
// budget that was not raised, since the market may grow.
func carried(ran *pb.Options) *pb.Options {
	raised := func(budget int64, limit limits.Limit) int64 {
		if budget > limit.Value {
			return budget
		}
		return 0
	}
	o := proto.CloneOf(cmp.Or(ran, &pb.Options{}))
	o.MaxQueries = raised(o.GetMaxQueries(), limits.Default().Queries)
	o.MaxSearchSteps = raised(o.GetMaxSearchSteps(), limits.Default().SearchSteps)
	o.MaxRepairSteps = raised(o.GetMaxRepairSteps(), limits.Default().RepairSteps)
	o.QueryVersion = 0
	o.TuningVersion = nil
	return o
}
