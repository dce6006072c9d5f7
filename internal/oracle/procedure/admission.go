package procedure

import (
	"math/bits"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// The procedure, as it is stated:
//
//  1. Each category in turn takes its best eligible doctors, up to its seats, from those not yet taken.
//  2. If a category has an empty seat and has borrowed any, the first such gives back the last that it borrowed. Go to 1.
//  3. Take the first category that has an empty seat and, among those it lends to, one that had to pass someone over.
//     It lends a seat to the first such. Go to 1.
//
// To start step 1 afresh for each seat would be quadratic, and there is no need. The seat that moves was empty, so all that
// changes is that one category takes its next doctor. If a later category held them, that one takes its own next, and so on.
//
// Invariant: whoever sits in a category or one before it goes on doing so. So each category goes down its line just once.

// admission is the offers that a hospital has, and the state of the procedure on them.
type admission struct {
	hospital   *Hospital
	categories []filling
	// These go by doctor, which is to say by their first offer: their category plus one or else 0, and the offer that it took.
	sitsIn  []uint8
	takenOn []int32 // nil if each doctor makes one offer
	taken   []int32 // the doctors who sit anywhere

	tieMatters bool
}

// filling is the state of one category.
type filling struct {
	renewed       int      // how many of its Loans it has
	offered       []uint64 // a bit for each place in its line
	seats, placed int
	// cursor is the first place in its line that it has not gone past, and last the one that it took last.
	cursor, last int32
	lenders      []uint8 // of each seat that it has borrowed, in order
}

func newAdmission(h *Hospital) *admission {
	a := &admission{hospital: h, categories: make([]filling, len(h.Categories)), sitsIn: make([]uint8, h.Offers)}
	words := h.Offers/64 + 1
	slab := make([]uint64, words*len(a.categories))
	seats := 0
	for c := range a.categories {
		a.categories[c].offered = slab[c*words : (c+1)*words]
		seats += h.Categories[c].Seats
	}
	a.taken = make([]int32, 0, min(seats, h.Offers))
	if h.FirstOffer != nil {
		a.takenOn = make([]int32, h.Offers)
	}
	return a
}

func (a *admission) forgetOffers() {
	for c := range a.categories {
		clear(a.categories[c].offered)
	}
}

func (a *admission) setOffered(offer int32, isOffered bool) {
	for c := range a.categories {
		switch place := a.hospital.PlaceOf(c, offer); {
		case place < 0:
		case isOffered:
			a.categories[c].offered[place/64] |= 1 << (place % 64)
		default:
			a.categories[c].offered[place/64] &^= 1 << (place % 64)
		}
	}
}

// decide follows the procedure from the start.
func (a *admission) decide() {
	for _, doctor := range a.taken {
		a.sitsIn[doctor] = 0
	}
	a.taken = a.taken[:0]
	a.tieMatters = false
	for c := range a.categories {
		state := &a.categories[c]
		*state = filling{offered: state.offered, seats: a.hospital.Categories[c].Seats, last: -1, lenders: state.lenders[:0]}
	}
	for a.renewLoans() {
		continue
	}
	for c := range a.categories {
		a.fill(c)
	}
	if a.hospital.CutoffTies != BreakTies {
		a.keepTieTogether()
		return
	}
	for a.giveBack() || a.lend() {
		continue
	}
}

// renewLoans gives each category the seats that its held offers need beyond those that it has, and reports whether it gave any. A
// lender may then be short in its turn.
func (a *admission) renewLoans() (gaveAny bool) {
	for c := range a.categories {
		category := &a.hospital.Categories[c]
		state := &a.categories[c]
		if len(category.Loans) == 0 {
			continue
		}
		held := 0
		for place := range category.Held {
			held += int(state.offered[place/64] >> (place % 64) & 1)
		}
		for ; state.seats < held && state.renewed < len(category.Loans); state.renewed++ {
			gaveAny = true
			state.seats++
			if lender := category.Loans[state.renewed]; lender != NoLender {
				a.categories[lender].seats--
				state.lenders = append(state.lenders, uint8(lender))
			}
		}
	}
	return gaveAny
}

// fill has a category take doctors while it has a seat.
func (a *admission) fill(c int) {
	state := &a.categories[c]
	for state.placed < state.seats {
		place := a.next(c)
		if place < 0 {
			return
		}
		a.take(c, place)
	}
	if !a.hospital.IsStrict && !a.tieMatters {
		a.tieMatters = a.areTied(c, state.last, a.next(c))
	}
}

// next returns the first place in a category's line whose doctor it could still take, or -1.
func (a *admission) next(c int) int32 {
	state := &a.categories[c]
	category := &a.hospital.Categories[c]
	for int(state.cursor/64) < len(state.offered) {
		ahead := state.offered[state.cursor/64] >> (state.cursor % 64)
		if ahead == 0 {
			state.cursor += 64 - state.cursor%64
			continue
		}
		state.cursor += int32(bits.TrailingZeros64(ahead))
		if sitsIn := int(a.sitsIn[a.hospital.doctorOf(category.OfferAt(state.cursor))]); sitsIn == 0 || sitsIn > c+1 {
			return state.cursor
		}
		state.cursor++
	}
	return -1
}

func (a *admission) take(c int, place int32) {
	offer := a.hospital.Categories[c].OfferAt(place)
	doctor := a.hospital.doctorOf(offer)
	before := int(a.sitsIn[doctor]) - 1
	a.sitsIn[doctor] = uint8(c + 1)
	if a.takenOn != nil {
		a.takenOn[doctor] = offer
	}
	state := &a.categories[c]
	state.placed++
	state.last = place
	state.cursor = place + 1
	if before < 0 {
		a.taken = append(a.taken, doctor)
		return
	}
	a.categories[before].placed--
	a.fill(before)
}

// giveBack is step 2, and reports whether it moved a seat.
func (a *admission) giveBack() bool {
	for c := range a.categories {
		state := &a.categories[c]
		if last := len(state.lenders) - 1; last >= 0 && state.placed < state.seats {
			lender := int(state.lenders[last])
			state.lenders = state.lenders[:last]
			a.moveSeat(c, lender)
			return true
		}
	}
	return false
}

// lend is step 3, and reports whether it moved a seat.
func (a *admission) lend() bool {
	for c := range a.categories {
		if a.categories[c].placed == a.categories[c].seats {
			continue
		}
		for _, to := range a.hospital.Categories[c].SpareTo {
			if a.next(int(to)) >= 0 {
				a.categories[to].lenders = append(a.categories[to].lenders, uint8(c))
				a.moveSeat(c, int(to))
				return true
			}
		}
	}
	return false
}

func (a *admission) moveSeat(from, to int) {
	a.categories[from].seats--
	a.categories[to].seats++
	a.fill(to)
}

// areTied takes two places in a category's line, either of which may be -1.
func (a *admission) areTied(c int, first, second int32) bool {
	h := a.hospital
	category := &h.Categories[c]
	return min(first, second) >= 0 && category.Levels[first] == category.Levels[second] &&
		(first < category.Held) == (second < category.Held) &&
		h.IsSecured(category.OfferAt(first)) == h.IsSecured(category.OfferAt(second))
}

// keepTieTogether admits or refuses all of a tie within which the only category has filled up.
func (a *admission) keepTieTogether() {
	state := &a.categories[0]
	a.tieMatters = false
	if a.hospital.CutoffTies == AdmitAll {
		for a.areTied(0, state.last, a.next(0)) {
			a.take(0, state.cursor)
		}
		return
	}
	firstLeft := a.next(0)
	for len(a.taken) > 0 && a.areTied(0, a.hospital.PlaceOf(0, a.taken[len(a.taken)-1]), firstLeft) {
		a.sitsIn[a.taken[len(a.taken)-1]] = 0
		a.taken = a.taken[:len(a.taken)-1]
		state.placed--
	}
}

func (a *admission) isChosen(offer int32) bool {
	doctor := a.hospital.doctorOf(offer)
	return a.sitsIn[doctor] != 0 && (a.takenOn == nil || a.takenOn[doctor] == offer)
}

func (a *admission) chosen() oracle.Set {
	chosen := slices.Clone(a.taken)
	for i := 0; i < len(chosen) && a.takenOn != nil; i++ {
		chosen[i] = a.takenOn[chosen[i]]
	}
	slices.Sort(chosen)
	return chosen
}
