// Package revise applies to an instance what has happened since a result was published.
package revise

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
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
	problems *problem.Error
	warnings []string
}

// Apply changes an instance, given the market that it compiles to. After an error the instance is of no use.
func Apply(instance *pb.Instance, m *market.Market, changes *pb.Changes, fields Fields) (warnings []string, _ error) {
	r := &reviser{instance: instance, market: m, fields: fields, problems: &problem.Error{}}
	if p := market.UnknownField(changes); p != nil {
		return nil, p.In("changes")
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

// changeSeats sets the capacity of a hospital, a category or a cap. The function is given the present one, which may be nil.
func (r *reviser) changeSeats(field, id string, newSeats func(present *int32) (seats int64, possible bool)) {
	owner := r.ownerOfSeats(field, id)
	if owner == nil {
		return
	}
	capacity := capacityField(owner.Descriptor())
	var present *int32
	if owner.Has(capacity) || !capacity.HasPresence() {
		present = new(int32(owner.Get(capacity).Int()))
	}
	switch seats, possible := newSeats(present); {
	case !possible:
		r.problems.Add(field, problem.NotApplicable.Says(`"{id}" has no limit on its seats to add to; give the new number`, id))
	case seats < 0 || seats > math.MaxInt32:
		r.problems.Add(field, problem.OutOfRange.Says(`would leave "{id}" with {seats} seats`, id, fmt.Sprint(seats)))
	default:
		owner.Set(capacity, protoreflect.ValueOfInt32(int32(seats)))
	}
}

// ownerOfSeats returns the message that holds the capacity of a hospital or a cap, or reports why there is none.
func (r *reviser) ownerOfSeats(field, id string) protoreflect.Message {
	shared := slices.IndexFunc(r.market.SharedCaps, func(s market.SharedCap) bool { return s.ID == id })
	if shared >= 0 && r.market.LookUpHospital(id) >= 0 {
		r.problems.Add(field, problem.AmbiguousID.Says(`"{id}" is both {a hospital} and a shared cap; change its capacity in the market`, id))
		return nil
	}
	if shared >= 0 {
		return r.instance.GetSharedCaps()[shared].ProtoReflect()
	}

	if category := r.categoryNamed(id); category != nil {
		return category.ProtoReflect()
	}

	h := r.market.FindHospital(id, field, r.problems)
	if h < 0 {
		return nil
	}
	if categories := r.market.Hospitals[h].Categories; len(categories) > 0 {
		r.problems.Add(field, problem.NotApplicable.Says(`"{id}" has categories, so name one, as in "{example}"`, id, id+"/"+categories[0].ID))
		return nil
	}
	oracle := r.instance.GetHospitals()[h].GetOracle().ProtoReflect()
	kind := oracle.WhichOneof(oracle.Descriptor().Oneofs().ByName("kind")) // one is set, since the instance compiled
	if capacityField(kind.Message()) == nil {
		r.problems.Add(field, problem.NotApplicable.Says(`"{id}" has a {kind} oracle, which has no number of seats`, id, kind.JSONName()))
		return nil
	}
	return oracle.Mutable(kind).Message()
}

// categoryNamed returns the category that a text such as "oak/open" names, or nil. A hospital's own id comes first.
func (r *reviser) categoryNamed(name string) *pb.Category {
	for slash := 0; slash < len(name) && r.market.LookUpHospital(name) < 0; slash++ {
		h := r.market.LookUpHospital(name[:slash])
		if name[slash] != '/' || h < 0 {
			continue
		}
		if c := r.market.Hospitals[h].CategoryNamed(name[slash+1:]); c >= 0 {
			ranked := r.instance.GetHospitals()[h].GetOracle().GetRanked()
			ranked.Capacity = nil // which was the sum
			return ranked.GetCategories()[c]
		}
	}
	return nil
}

// capacityField returns a message's field `int32 capacity` or `int32 seats`, or nil if it has neither.
func capacityField(message protoreflect.MessageDescriptor) protoreflect.FieldDescriptor {
	field := message.Fields().ByName("capacity")
	if field == nil {
		field = message.Fields().ByName("seats")
	}
	if field == nil || field.Kind() != protoreflect.Int32Kind || field.IsList() {
		return nil
	}
	return field
}
