package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// SeatOwner is something that has a number of seats: a shared cap, a hospital, or one of a hospital's categories.
type SeatOwner struct {
	// Those of these that do not apply are -1.
	Cap, Hospital int32
	Category      int
}

// seated is a kind of oracle whose limits can be changed.
type seated interface {
	// withLimits returns a copy.
	withLimits(minimum, capacity int) oracleKind
}

// FindSeatOwner takes the id of a cap or a hospital, or a text such as "oak/open". It reports one that names none as a problem
// with the field.
func (m *Market) FindSeatOwner(id, field string, problems *problem.Error) (_ SeatOwner, isFound bool) {
	owner := SeatOwner{Cap: int32(slices.IndexFunc(m.SharedCaps, func(s SharedCap) bool { return s.ID == id })), Category: -1}
	owner.Hospital = m.LookUpHospital(id)
	switch {
	case owner.Cap >= 0 && owner.Hospital >= 0:
		problems.Add(field, problem.AmbiguousID.Says(`"{id}" is both {a hospital} and a shared cap; change it in the market`, id))
		return owner, false
	case owner.Cap >= 0 || owner.Hospital >= 0:
		return owner, true
	}
	for slash := range len(id) { // An id may have slashes of its own.
		if id[slash] != '/' {
			continue
		}
		h := m.LookUpHospital(id[:slash])
		if h < 0 {
			continue
		}
		if c := m.Hospitals[h].CategoryNamed(id[slash+1:]); c >= 0 || m.Hospitals[h].Withdrawn { // which has no categories left
			return SeatOwner{Cap: -1, Hospital: h, Category: c}, true
		}
	}
	m.FindHospital(id, field, problems)
	return owner, false
}

// FindSeats is FindSeatOwner for one whose seats are to be changed.
func (m *Market) FindSeats(id, field string, problems *problem.Error) (_ SeatOwner, canChange bool) {
	owner, isFound := m.FindSeatOwner(id, field, problems)
	if !isFound || owner.Cap >= 0 || owner.Category >= 0 {
		return owner, isFound
	}
	hospital := &m.Hospitals[owner.Hospital]
	if len(hospital.Categories) > 0 {
		problems.Add(field, problem.NotApplicable.Says(`"{id}" has categories, so name one, as in "{example}"`, id,
			id+"/"+hospital.Categories[0].ID))
		return owner, false
	}
	_, canChange = hospital.oracle.(seated)
	if !canChange {
		problems.Add(field, problem.NotApplicable.Says(`"{id}" has a {kind} oracle, which has no number of seats`, id, hospital.Kind))
	}
	return owner, canChange
}

// SeatsOf returns oracle.Unlimited if the owner states none.
func (m *Market) SeatsOf(owner SeatOwner) int {
	switch {
	case owner.Cap >= 0:
		return m.SharedCaps[owner.Cap].Capacity
	case owner.Category >= 0:
		return m.Hospitals[owner.Hospital].Categories[owner.Category].Seats
	default:
		return m.Hospitals[owner.Hospital].Capacity
	}
}

// withOwnLimits returns a copy of a market whose hospitals and caps may be changed. It shares all else.
func (m *Market) withOwnLimits() *Market {
	own := *m
	own.Hospitals = slices.Clone(m.Hospitals)
	own.SharedCaps = slices.Clone(m.SharedCaps)
	for i := range own.SharedCaps {
		for _, h := range own.SharedCaps[i].Hospitals {
			own.Hospitals[h].SharedCap = &own.SharedCaps[i]
		}
	}
	return &own
}

// setSeats is only for such a copy.
func (m *Market) setSeats(owner SeatOwner, seats int) {
	if owner.Cap >= 0 {
		m.SharedCaps[owner.Cap].Capacity = seats
		return
	}
	hospital := &m.Hospitals[owner.Hospital]
	if owner.Category < 0 {
		hospital.setLimits(hospital.Minimum, seats)
		return
	}
	hospital.setLimits(0, min(hospital.Capacity+seats-m.SeatsOf(owner), oracle.Unlimited-1))
	hospital.Categories = slices.Clone(hospital.Categories)
	hospital.Categories[owner.Category].Seats = seats
	hospital.oracle.(*ranked).categories = hospital.Categories
}

func (h *Hospital) setLimits(minimum, capacity int) {
	h.Minimum = minimum
	h.Capacity = capacity
	h.oracle = h.oracle.(seated).withLimits(minimum, capacity)
}

// withdraw leaves a hospital to bind to a ranking of nobody, with no seats.
func (h *Hospital) withdraw() {
	h.Withdrawn = true
	h.Traits = Traits{IsSpec: true, Strict: true, contracts: h.contracts}
}

// Loosening is a small change to one hospital's limits.
type Loosening struct {
	Hospital int32
	// Seats are added to its own, CapSeats to its shared cap's, and Fewer is taken from its minimum.
	Seats, CapSeats, Fewer int
}

// Loosened returns a copy of a market with a change, or nil if the hospital has no such limit. The copy is only for trying the
// change out: it shares all else with the market, its digest too.
func (m *Market) Loosened(change Loosening) *Market {
	h := &m.Hospitals[change.Hospital]
	if _, isSeated := h.oracle.(seated); !isSeated || h.Withdrawn || len(h.Categories) > 0 {
		return nil
	}
	if change.Seats > 0 && h.Capacity == oracle.Unlimited || change.Fewer > 0 && change.Fewer >= h.Minimum ||
		change.CapSeats > 0 && h.SharedCap == nil {
		return nil
	}
	loose := m.withOwnLimits()
	loose.Hospitals[change.Hospital].setLimits(h.Minimum-change.Fewer, h.Capacity+change.Seats)
	if change.CapSeats > 0 {
		loose.SharedCaps[h.SharedCap.Number].Capacity += change.CapSeats
	}
	return loose
}

// HeldTo returns a copy of a market in which one hospital takes some doctors before all others, and has at most some seats. It is
// the market itself if that hospital has no seats to go by. The copy is only for binding that hospital.
func (m *Market) HeldTo(h int32, holders []int32, seats int) *Market {
	if _, isSeated := m.Hospitals[h].oracle.(seated); !isSeated {
		return m
	}

	own := m.withOwnLimits()
	hospital := &own.Hospitals[h]
	hospital.holders = nil
	for _, d := range holders {
		hospital.holders = append(hospital.holders, Hold{Doctor: d, Hospital: h})
		hospital.Minimum = 0
	}
	seats = min(hospital.Capacity, seats)
	hospital.setLimits(min(hospital.Minimum, seats+1), seats)
	hospital.allowForUnlistedHolders(h, make([]int32, len(m.Doctors)))
	return own
}
