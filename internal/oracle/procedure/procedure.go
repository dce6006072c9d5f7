// Package procedure is the hospitals that choose by a rule of admission, and have no order of sets: those with categories
// of seats, and those that keep a tie together at the cutoff.
//
// Such a hospital's pool is of offers, each a doctor on some terms. Without contracts a doctor makes one offer.
package procedure

import (
	"context"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// MostCategories lets a category's number fit a byte.
const MostCategories = 255

// CutoffTies says what is done with a tie that does not fit.
type CutoffTies uint8

// The ways.
const (
	BreakTies CutoffTies = iota // by the order of the line
	AdmitAll
	RefuseAll
)

// Hospital is one hospital's procedure, bound to a pool. Like a spec, it is for one goroutine at a time.
type Hospital struct {
	Categories []Category
	// CutoffTies needs there to be just one category.
	CutoffTies CutoffTies
	// Offers is the size of the pool.
	Offers int
	// FirstOffer gives, for each offer, the first of the same doctor. It is nil if each doctor makes one.
	FirstOffer []int32
	// Secured marks the offers of doctors who have a secured place. It is nil if there are none.
	Secured []bool
	// IsStrict says that no line has a tie.
	IsStrict bool

	scratch *admission
}

// Category is some seats, and the line of offers from which they are filled.
type Category struct {
	Seats int
	// SpareTo is the categories to which it lends, in order.
	SpareTo []int32

	// Line is its eligible offers, best first, with a doctor's in the order that the category prefers their terms.
	// Where the line is the start of the pool in the pool's own order, it is nil, and IsEligible says who is in it.
	Line       []int32
	IsEligible []bool // nil if all are
	// Levels goes by place in the line. Offers at one level are tied, unless only one of them is secured.
	Levels []int32
	// Held is how many at the head of the line are offers from the round before. They stand in no other line, unless it has lost seats.
	Held int32
	// Loans has the lender of each seat that those hold beyond its own, or NoLender. A loan ends when its seat is not needed.
	Loans []int32

	placeOf []int32 // in the line, by offer, or -1
}

const (
	// NoLender stands for a seat that was made to admit a tie.
	NoLender = -1
	// NoLevel is that of a held offer which would not be in the line otherwise.
	NoLevel = math.MinInt32
)

// PlaceOf returns an offer's place in a category's line, or -1 if it is not eligible.
func (h *Hospital) PlaceOf(c int, offer int32) int32 {
	category := &h.Categories[c]
	if category.Line == nil {
		if int(offer) >= len(category.Levels) || category.IsEligible != nil && !category.IsEligible[offer] {
			return -1
		}
		return offer
	}
	if category.placeOf == nil {
		category.placeOf = slices.Repeat([]int32{-1}, h.Offers)
		for place, each := range category.Line {
			category.placeOf[each] = int32(place)
		}
	}
	return category.placeOf[offer]
}

// OfferAt returns the offer at a place in the line.
func (c *Category) OfferAt(place int32) int32 {
	if c.Line == nil {
		return place
	}
	return c.Line[place]
}

// IsSecured reports whether an offer is that of a doctor with a secured place.
func (h *Hospital) IsSecured(offer int32) bool { return h.Secured != nil && h.Secured[offer] }

// Outcome is what the procedure made of some offers.
type Outcome struct {
	Chosen oracle.Set
	// SitsIn has the category of each of those.
	SitsIn     []uint8
	Categories []CategoryOutcome
	// TieMatters says that some category filled up within a tie, so that another tie-break might have it choose others.
	TieMatters bool
}

// CategoryOutcome is what became of one category.
type CategoryOutcome struct {
	Borrowed, Lent, Placed int
	// Cutoff is the worst level of anyone in it who has no secured place, if HasCutoff.
	Cutoff    int32
	HasCutoff bool
}

// Decide follows the procedure.
func (h *Hospital) Decide(among oracle.Set) Outcome {
	a := h.decideAmong(among)
	outcome := Outcome{Chosen: a.chosen(), Categories: make([]CategoryOutcome, len(h.Categories)), TieMatters: a.tieMatters}
	for c := range outcome.Categories {
		state := &a.categories[c]
		result := &outcome.Categories[c]
		result.Borrowed = len(state.lenders)
		result.Lent = h.Categories[c].Seats + len(state.lenders) - state.seats
		result.Placed = state.placed
	}
	outcome.SitsIn = make([]uint8, len(outcome.Chosen))
	for i, offer := range outcome.Chosen {
		c := a.sitsIn[h.doctorOf(offer)] - 1
		outcome.SitsIn[i] = c
		result := &outcome.Categories[c]
		place := h.PlaceOf(int(c), offer)
		if level := h.Categories[c].Levels[place]; level != NoLevel && !h.IsSecured(offer) && (!result.HasCutoff || level > result.Cutoff) {
			result.Cutoff = level
			result.HasCutoff = true
		}
	}
	return outcome
}

func (h *Hospital) decideAmong(among oracle.Set) *admission {
	if h.scratch == nil {
		h.scratch = newAdmission(h)
	}
	h.scratch.forgetOffers()
	for _, offer := range among {
		h.scratch.setOffered(offer, true)
	}
	h.scratch.decide()
	return h.scratch
}

func (h *Hospital) doctorOf(offer int32) int32 {
	if h.FirstOffer == nil {
		return offer
	}
	return h.FirstOffer[offer]
}

// The rest makes it an oracle.Preference, by what its choices show.

// Choose implements oracle.Procedural.
func (h *Hospital) Choose(among oracle.Set) oracle.Set { return h.decideAmong(among).chosen() }

// Size implements oracle.Preference.
func (h *Hospital) Size() int { return h.Offers }

// Feasible implements oracle.Preference: it can hold those of whom it would reject none.
func (h *Hospital) Feasible(set oracle.Set) bool { return len(h.decideAmong(set).taken) == len(set) }

// Verify implements oracle.Preference.
func (h *Hospital) Verify(_ context.Context, set oracle.Set) bool { return h.Feasible(set) }

// Best implements oracle.Preference.
func (h *Hospital) Best(among, _ oracle.Set, _ *oracle.Work) oracle.Choice {
	return oracle.Choice{Set: h.Choose(among), Exact: true, Settled: true}
}

// Compare implements oracle.Preference. A set is better than another if it is what is chosen from both. Most pairs of sets
// have no order, so this cannot tell whether a hospital is content.
func (h *Hospital) Compare(a, b oracle.Set) int {
	switch chosen := h.Choose(a.Union(b)); {
	case slices.Equal(a, b):
		return 0
	case slices.Equal(chosen, a):
		return 1
	case slices.Equal(chosen, b):
		return -1
	default:
		return 0
	}
}

// Vouch implements oracle.Vouching. Categories that lend nothing are substitutable (Kominers and Sönmez), so long as each
// doctor makes one offer.
func (h *Hospital) Vouch() oracle.Guarantees {
	lends := slices.ContainsFunc(h.Categories, func(c Category) bool { return len(c.SpareTo) > 0 })
	return oracle.Guarantees{IsSubstitutable: !lends && h.FirstOffer == nil && h.CutoffTies == BreakTies}
}
