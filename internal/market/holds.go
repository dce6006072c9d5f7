package market

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Hold is a place in a published result.
type Hold struct {
	Doctor, Hospital   int32
	Contract, Category string
	// IsFilled says that its doctor does not rank it, IsAdmitted that it was won on appeal, and IsAccepted that they wait for no other.
	IsFilled, IsAdmitted, IsAccepted bool
}

// Holds is some places, by doctor. The zero value has none.
type Holds struct {
	list  []Hold
	start []int32
}

// NewHolds keeps the list.
func (m *Market) NewHolds(list []Hold) Holds {
	if len(list) == 0 {
		return Holds{}
	}
	byDoctor := func(a, b Hold) int { return cmp.Compare(a.Doctor, b.Doctor) }
	if !slices.IsSortedFunc(list, byDoctor) {
		slices.SortStableFunc(list, byDoctor)
	}
	start := make([]int32, len(m.Doctors)+1)
	for i := range list {
		start[list[i].Doctor+1]++
	}
	for d := range m.Doctors {
		start[d+1] += start[d]
	}
	return Holds{list, start}
}

// Of returns one doctor's.
func (h Holds) Of(d int32) []Hold {
	if h.start == nil {
		return nil
	}
	return h.list[h.start[d]:h.start[d+1]:h.start[d+1]]
}

// All returns them in order of doctor.
func (h Holds) All() []Hold { return h.list }

// At returns a doctor's at one hospital, or nil.
func (h Holds) At(d, hospital int32) *Hold {
	own := h.Of(d)
	for i := range own {
		if own[i].Hospital == hospital {
			return &own[i]
		}
	}
	return nil
}

// IsSamePlace reports whether two holds are one seat on the same terms, whatever the doctor has replied.
func (h Hold) IsSamePlace(other Hold) bool {
	h.IsAccepted = other.IsAccepted
	return h == other
}

// AppendHolds appends the places of a doctor's assignment. It returns the id of any hospital that the market lacks, and leaves that out.
func (m *Market) AppendHolds(holds []Hold, d int32, a *pb.Assignment) (_ []Hold, unknown string) {
	add := func(hospital string, hold Hold) {
		hold.Doctor = d
		hold.Hospital = m.LookUpHospital(hospital)
		hold.IsAccepted = a.GetAccepted()
		if hold.Hospital >= 0 {
			holds = append(holds, hold)
		} else if hospital != "" {
			unknown = hospital
		}
	}
	for _, place := range a.GetPlaces() {
		// Only the best place says whether it was filled, and that is the only way to have any other that one does not rank.
		isFilled := place.Rank == nil && !place.GetAdmitted() && (a.GetFilled() || a.Rank != nil)
		add(place.GetHospital(), Hold{Category: place.GetCategory(), IsFilled: isFilled, IsAdmitted: place.GetAdmitted()})
	}
	if len(a.GetPlaces()) == 0 {
		add(a.GetHospital(), Hold{Contract: a.GetContract(), Category: a.GetCategory(), IsFilled: a.GetFilled(), IsAdmitted: a.GetAdmitted()})
	}
	return holds, unknown
}

// HoldsIn returns the places of a result, less any of a doctor or at a hospital that the market lacks.
func (m *Market) HoldsIn(assignments []*pb.Assignment) Holds {
	holds := make([]Hold, 0, len(assignments))
	for _, a := range assignments {
		if d := m.LookUpDoctor(a.GetDoctor()); d >= 0 {
			holds, _ = m.AppendHolds(holds, d, a)
		}
	}
	return m.NewHolds(holds)
}

// HoldMessage returns a hold as the API has it.
func (m *Market) HoldMessage(h Hold) *pb.HeldPlace {
	text := func(s string) *string {
		if s == "" {
			return nil
		}
		return &s
	}
	flag := func(isSet bool) *bool {
		if !isSet {
			return nil
		}
		return &isSet
	}
	return &pb.HeldPlace{
		Doctor: m.Doctors[h.Doctor], Hospital: m.Hospitals[h.Hospital].ID, Contract: text(h.Contract), Category: text(h.Category),
		Filled: flag(h.IsFilled), Admitted: flag(h.IsAdmitted), Accepted: flag(h.IsAccepted),
	}
}

// readHolds reports each id that the market lacks. A place with no hospital is Unplaced, if that is allowed.
func (m *Market) readHolds(field string, places []*pb.HeldPlace, mayBeUnplaced bool, problems *problem.Error) []Hold {
	holds := make([]Hold, 0, len(places))
	for i, place := range places {
		hold := Hold{
			Doctor: m.LookUpDoctor(place.GetDoctor()), Hospital: m.LookUpHospital(place.GetHospital()),
			Contract: strings.Clone(place.GetContract()), Category: strings.Clone(place.GetCategory()),
			IsFilled: place.GetFilled(), IsAdmitted: place.GetAdmitted(), IsAccepted: place.GetAccepted(),
		}
		switch p := UnknownField(place); {
		case p != nil:
			problems.Add(element(field, i), p)
		case hold.Doctor < 0:
			m.FindDoctor(place.GetDoctor(), element(field, i)+".doctor", problems)
		case hold.Hospital < 0 && (!mayBeUnplaced || place.GetHospital() != ""):
			m.FindHospital(place.GetHospital(), element(field, i)+".hospital", problems)
		default:
			holds = append(holds, hold)
		}
	}
	return holds
}
