package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Loosening is a small change to one hospital's limits.
type Loosening struct {
	Hospital int32
	// Seats are added to its own, CapSeats to its shared cap's, and Fewer is taken from its minimum.
	Seats, CapSeats, Fewer int
}

// Loosened returns a copy of a market with a change, or nil if the hospital has no such limit. The copy is only for trying the
// change out: it shares all else with the market, its digest too.
func (m *Market) Loosened(change Loosening) *Market {
	h := m.Hospitals[change.Hospital]
	if h.Withdrawn || change.Seats > 0 && h.Capacity == oracle.Unlimited || change.Fewer > 0 && change.Fewer >= h.Minimum ||
		change.CapSeats > 0 && h.SharedCap == nil || len(h.Categories) > 0 {
		return nil
	}
	h.Capacity += change.Seats
	h.Minimum -= change.Fewer
	switch kind := h.oracle.(type) {
	case *ranked:
		loose := *kind
		loose.minimum = h.Minimum
		loose.capacity = h.Capacity
		h.oracle = &loose
	case *valuation:
		loose := *kind
		loose.minimum = h.Minimum
		loose.capacity = h.Capacity
		h.oracle = &loose
	default:
		return nil
	}

	loose := *m
	loose.Hospitals = slices.Clone(m.Hospitals)
	loose.Hospitals[change.Hospital] = h
	if change.CapSeats > 0 {
		loose.SharedCaps = slices.Clone(m.SharedCaps)
		shared := &loose.SharedCaps[h.SharedCap.Number]
		shared.Capacity += change.CapSeats
		for _, under := range shared.Hospitals {
			loose.Hospitals[under].SharedCap = shared
		}
	}
	return &loose
}
