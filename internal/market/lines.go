package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle/procedure"
)

// bindProcedure gives each category its line. The pool is in the hospital's own order, and then has those whom only
// some category's ranking lists.
func (r *ranked) bindProcedure(b *Binder) *procedure.Hospital {
	var ownOrders map[int][]admission
	for c := range r.categories {
		if category := &r.categories[c]; category.hasOwnOrder() {
			r.admitInOrder(b, category.Scale)
			if ownOrders == nil {
				ownOrders = map[int][]admission{}
			}
			ownOrders[c] = slices.Clone(b.admitted)
			b.openPool()
		}
	}
	r.admitInOrder(b, r.scale())
	levels := b.ranksIn(nil)
	for c := range r.categories {
		for _, a := range ownOrders[c] {
			b.admit(a.doctor, 0)
		}
	}
	for _, hold := range b.hospital.holders {
		b.admit(hold.Doctor, 0)
	}
	b.closePool()

	h := &procedure.Hospital{CutoffTies: r.cutoffTies, IsStrict: r.strict, Categories: make([]procedure.Category, max(1, len(r.categories)))}
	hasContracts := b.hospital.OffersContracts()
	if hasContracts {
		b.expandToOffers()
		for _, d := range b.pool {
			h.FirstOffer = append(h.FirstOffer, b.IndexOf(d))
		}
	}
	h.Offers = len(b.pool)
	for index := 0; index < len(b.pool) && len(b.hospital.secured) > 0; index++ {
		h.Secured = append(h.Secured, b.isSecured(b.pool[index]))
	}

	if len(r.categories) == 0 {
		h.Categories[0] = procedure.Category{Seats: r.capacity, Levels: levels}
	}
	for c := range r.categories {
		category := &r.categories[c]
		bound := &h.Categories[c]
		bound.Seats = category.Seats
		bound.SpareTo = category.spareTo
		switch order, hasOwn := ownOrders[c]; {
		case hasOwn:
			b.listLine(bound, category, order)
		case hasContracts:
			b.listLine(bound, category, b.admitted[:len(levels)])
		default:
			bound.Levels = levels
			bound.IsEligible = b.markEligible(category, len(levels))
		}
	}
	if len(b.hospital.holders) > 0 {
		b.seatHolders(h)
	}
	return h
}

// listLine gives a category the eligible offers of some doctors, who are in its order.
func (b *Binder) listLine(bound *procedure.Category, category *Category, order []admission) {
	bound.Line = []int32{}
	for _, a := range order {
		if !b.market.IsEligible(a.doctor, b.hospitalNumber, category) {
			continue
		}
		for _, contract := range category.contracts {
			if index := b.IndexOn(a.doctor, contract); index >= 0 {
				bound.Line = append(bound.Line, index)
				bound.Levels = append(bound.Levels, a.rank)
			}
		}
	}
}

// markEligible says which of the pool's first doctors are eligible for a category. It returns nil if all are.
func (b *Binder) markEligible(category *Category, doctors int) []bool {
	if len(category.tags) == 0 {
		return nil
	}
	m := b.market
	marks := make([]bool, doctors)
	if m.tagMasks == nil || slices.ContainsFunc(category.tags, func(tag tagRef) bool { return tag.number < 0 }) {
		for index, d := range b.pool[:doctors] {
			marks[index] = m.IsEligible(d, b.hospitalNumber, category)
		}
		return marks
	}

	var needed tagMask
	for _, tag := range category.tags {
		needed |= 1 << tag.number
	}
	b.tagged.masks = m.appendMasks(b.tagged.masks[:0], b.hospitalNumber, b.pool[:doctors])
	for index, mask := range b.tagged.masks {
		marks[index] = mask&needed == needed
	}
	return marks
}
