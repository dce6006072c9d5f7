// Package revise applies to an instance what has happened since a result was published.
package revise

import (
	"fmt"
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
)

// Fields says what errors and warnings call each kind of change.
type Fields struct {
	Keep, WithdrawDoctors, WithdrawHospitals, Decline, Seats, AddSeats string
}

// MessageFields are the fields of the message Changes.
var MessageFields = Fields{
	Keep:              "changes.keep",
	WithdrawDoctors:   "changes.withdrawDoctors",
	WithdrawHospitals: "changes.withdrawHospitals",
	Decline:           "changes.decline",
	Seats:             "changes.seats",
	AddSeats:          "changes.addSeats",
}

// reviser is the state of one revision.
type reviser struct {
	instance *pb.Instance
	market   *market.Market // as it was before
	fields   Fields
	problems *invalid.Error
	warnings []string
}

// Apply changes an instance, given the market that it compiles to. After an error the instance is of no use.
func Apply(instance *pb.Instance, m *market.Market, changes *pb.Changes, fields Fields) (warnings []string, _ error) {
	r := &reviser{instance: instance, market: m, fields: fields, problems: &invalid.Error{}}
	if cause := market.UnknownField(changes); cause != "" {
		return nil, invalid.Field("changes", cause)
	}
	if err := m.CheckOrigin(fields.Keep, changes.GetKeep()); err != nil {
		return nil, err
	}

	for _, id := range changes.GetWithdrawDoctors() {
		if d := m.FindDoctor(id, fields.WithdrawDoctors, r.problems); d >= 0 {
			instance.Doctors[d].Withdrawn = true
		}
	}
	for _, id := range changes.GetWithdrawHospitals() {
		if h := m.FindHospital(id, fields.WithdrawHospitals, r.problems); h >= 0 {
			instance.Hospitals[h].Withdrawn = true
		}
	}
	for _, id := range slices.Sorted(maps.Keys(changes.GetSeats())) {
		r.changeSeats(fields.Seats, id, func(*int32) (int64, bool) { return int64(changes.GetSeats()[id]), true })
	}
	for _, id := range slices.Sorted(maps.Keys(changes.GetAddSeats())) {
		r.changeSeats(fields.AddSeats, id, func(seats *int32) (int64, bool) {
			if seats == nil {
				return 0, false
			}
			return int64(*seats) + int64(changes.GetAddSeats()[id]), true
		})
	}
	r.keep(changes.GetKeep(), changes.GetDecline())
	return r.warnings, r.problems.OrNil()
}

func (r *reviser) fail(field, cause string) { r.problems.Add(field, field+": "+cause) }

// changeSeats sets the capacity of a hospital or a cap. The function is given the present one, which may be nil.
func (r *reviser) changeSeats(field, id string, newSeats func(present *int32) (seats int64, possible bool)) {
	capacity := r.capacityOf(field, id)
	if capacity == nil {
		return
	}
	switch seats, possible := newSeats(*capacity); {
	case !possible:
		r.fail(field, invalid.Quote(id)+" has no limit on its seats to add to; give the new number")
	case seats < 0 || seats > math.MaxInt32:
		r.fail(field, fmt.Sprintf("would leave %s with %d seats", invalid.Quote(id), seats))
	default:
		*capacity = new(int32(seats))
	}
}

// capacityOf returns the field that holds the capacity of a hospital or a cap, or reports why there is none.
func (r *reviser) capacityOf(field, id string) **int32 {
	shared := slices.IndexFunc(r.market.SharedCaps, func(s market.SharedCap) bool { return s.ID == id })
	if shared >= 0 && r.market.LookUpHospital(id) >= 0 {
		r.fail(field, invalid.Quote(id)+" is both a hospital and a shared cap; change its capacity in the market")
		return nil
	}
	if shared >= 0 {
		return &r.instance.SharedCaps[shared].Capacity
	}

	h := r.market.FindHospital(id, field, r.problems)
	if h < 0 {
		return nil
	}
	switch oracle := r.instance.GetHospitals()[h].GetOracle(); {
	case oracle.GetRanked() != nil:
		return &oracle.GetRanked().Capacity
	case oracle.GetValuation() != nil:
		return &oracle.GetValuation().Capacity
	default:
		r.fail(field, fmt.Sprintf("%s has a %s oracle, which has no number of seats", invalid.Quote(id), r.market.Hospitals[h].Kind))
		return nil
	}
}
