package incremental

import (
	"context"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// fewReserves chooses under a ranking with a few reserves that overlap. It makes the same choices as a flow, but
// faster: it gives nobody a particular seat, and only counts how many reserved seats could be filled.
//
// Take any set of reserves. No seating fills more than all their seats, plus one seat for each member who can fill
// some other reserve. By Hall's theorem the least of those bounds, over all the sets, is what a best seating fills.
//
// Invariant: bounds holds that bound for each set. So a doctor who joins fills one more seat just if they raise every
// least bound, and one who leaves empties a seat just if they lower some least bound. Otherwise the ranking decides.
// The pool is in its order, so a lower number is a better doctor.
type fewReserves struct {
	tieRecord
	room    int32 // the free seats
	classOf []int32
	classes []reserveClass
	bounds  []int32 // by reserveSet
	// ranks is nil if no two doctors tie, since it serves only to notice ties.
	ranks  []int32
	offers []int32 // of the last call
	// hasBegun says that the classes have been set up for the proposing side.
	hasBegun bool
}

// mostFewReserves bounds the reserves of a fewReserves, whose work doubles with each.
const mostFewReserves = 4

// reserveSet has a bit for each reserve.
type reserveSet int32

func (s reserveSet) within(other reserveSet) bool { return s&^other == 0 }

// reserveClass is the doctors who can fill the same reserves.
type reserveClass struct {
	reserves reserveSet
	// next is the best of them who has been rejected when doctors propose, and who has had no offer when hospitals do.
	next int32
	// members is a heap with the weakest on top, when doctors propose.
	members weakestOnTop
}

// noMore is the next of a class that has none.
const noMore = math.MaxInt32

// hasFewReserves reports whether fewReserves can choose for an assignable spec.
func hasFewReserves(spec *oracle.Spec) bool {
	return spec.Ranked && spec.Precedence == nil && len(spec.Slots) <= mostFewReserves && slices.IsSorted(spec.Ranks)
}

func newFewReserves(spec *oracle.Spec) *fewReserves {
	r := &fewReserves{
		room:    int32(min(spec.Capacity, spec.Size())),
		classOf: spec.Class,
		classes: make([]reserveClass, len(spec.Classes)),
		bounds:  make([]int32, 1<<len(spec.Slots)),
	}
	if oracle.HasTie(spec.Ranks) {
		r.ranks = spec.Ranks
	}
	for c, options := range spec.Classes {
		r.classes[c].next = noMore
		for _, option := range options {
			r.classes[c].reserves |= 1 << option.Slot
		}
	}
	for i, slot := range spec.Slots {
		for set := range r.bounds {
			if set&(1<<i) != 0 {
				r.bounds[set] += int32(min(slot.Seats, len(slot.Members)))
			}
		}
	}
	return r
}

// count counts a member into or out of the hospital.
func (r *fewReserves) count(class *reserveClass, change int32) {
	r.room -= change
	for set := range r.bounds {
		if !class.reserves.within(reserveSet(set)) {
			r.bounds[set] += change
		}
	}
}

// leastBounds returns the reserves that are in every set whose bound is least, and those that are in any. The bounds
// are submodular, so each of those two sets has the least bound itself, and it alone need be tested against a class.
func (r *fewReserves) leastBounds() (inEvery, inAny reserveSet) {
	least := slices.Min(r.bounds)
	inEvery = reserveSet(len(r.bounds) - 1)
	for set, bound := range r.bounds {
		if bound == least {
			inEvery &= reserveSet(set)
			inAny |= reserveSet(set)
		}
	}
	return inEvery, inAny
}

// Consider implements oracle.Chooser. It admits each newcomer, and then rejects someone if it must.
func (r *fewReserves) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if !r.hasBegun {
		r.allocateHeaps()
	}
	rejected := newcomers[:0]
	for _, doctor := range newcomers {
		class := &r.classes[r.classOf[doctor]]
		if doctor > class.next { // A better doctor who could fill the same reserves has been rejected.
			rejected = append(rejected, doctor)
			continue
		}
		class.members.push(doctor)
		r.count(class, +1)
		if r.room < 0 {
			rejected = append(rejected, r.rejectOne())
		}
	}
	return rejected, nil
}

// allocateHeaps cuts the classes' heaps from one allocation. Each has room for one newcomer past the seats.
func (r *fewReserves) allocateHeaps() {
	r.hasBegun = true
	var sizes [1 << mostFewReserves]int32
	for _, c := range r.classOf {
		sizes[c]++
	}
	total := int32(0)
	for c := range r.classes {
		sizes[c] = min(sizes[c], r.room+1)
		total += sizes[c]
	}
	slab := make([]int32, total)
	for c := range r.classes {
		r.classes[c].members = slab[:0:sizes[c]]
		slab = slab[sizes[c]:]
	}
}

// rejectOne rejects the weakest member who is not needed for a reserved seat, or the weakest of all if everyone is.
func (r *fewReserves) rejectOne() int32 {
	unneeded, _ := r.leastBounds() // A member who can fill only these is not needed.
	loser := r.weakestWithin(unneeded)
	if loser == nobody {
		unneeded = reserveSet(len(r.bounds) - 1)
		loser = r.weakestWithin(unneeded)
	}
	class := &r.classes[r.classOf[loser]]
	class.members.pop()
	class.next = loser
	r.count(class, -1)
	if r.ranks != nil {
		rival := r.weakestWithin(unneeded)
		r.noteTieIf(rival != nobody && r.ranks[rival] == r.ranks[loser])
	}
	return loser
}

// weakestWithin returns the weakest member who can fill no reserve but some of the given ones, or nobody.
func (r *fewReserves) weakestWithin(reserves reserveSet) int32 {
	weakest := int32(nobody)
	for c := range r.classes {
		if class := &r.classes[c]; len(class.members) > 0 && class.reserves.within(reserves) {
			weakest = max(weakest, class.members[0])
		}
	}
	return weakest
}

// Offer implements oracle.Chooser. Each free seat goes to the best doctor who would fill a reserved one, or else to the best.
func (r *fewReserves) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	if !r.hasBegun {
		r.hasBegun = true
		for doctor, c := range slices.Backward(r.classOf) {
			r.classes[c].next = int32(doctor)
		}
		r.offers = make([]int32, 0, r.room)
	}
	for _, doctor := range declined {
		r.count(&r.classes[r.classOf[doctor]], -1)
	}

	r.offers = r.offers[:0]
	for r.room > 0 {
		doctor, outside := r.nextOffer()
		if doctor == noMore {
			break
		}
		r.makeOffer(doctor)
		if r.ranks != nil {
			r.noteTieAfter(doctor, outside)
		}
	}
	return r.offers, nil, nil
}

// anyone stands in place of a set of reserves, to have bestOutside look at all doctors, even those who can fill none.
const anyone reserveSet = -1

// isOutside reports whether a class can fill some reserve beyond the given ones, or those are anyone.
func (c *reserveClass) isOutside(reserves reserveSet) bool {
	return reserves == anyone || !c.reserves.within(reserves)
}

// nextOffer returns the doctor who would add most, or noMore. It also returns the set that bestOutside was given to
// find them, which is anyone unless they would fill one more reserved seat.
func (r *fewReserves) nextOffer() (doctor int32, outside reserveSet) {
	_, full := r.leastBounds() // A doctor who can fill only these would fill no further seat.
	if doctor := r.bestOutside(full); doctor != noMore {
		return doctor, full
	}
	return r.bestOutside(anyone), anyone
}

// bestOutside returns the best doctor with no offer who can fill some reserve beyond the given ones, or noMore.
func (r *fewReserves) bestOutside(reserves reserveSet) int32 {
	best := int32(noMore)
	for c := range r.classes {
		if class := &r.classes[c]; class.isOutside(reserves) {
			best = min(best, class.next)
		}
	}
	return best
}

func (r *fewReserves) makeOffer(doctor int32) {
	c := r.classOf[doctor]
	class := &r.classes[c]
	class.next = noMore
	if further := slices.Index(r.classOf[doctor+1:], c); further >= 0 {
		class.next = doctor + 1 + int32(further)
	}
	r.count(class, +1)
	r.offers = append(r.offers, doctor)
}

// noteTieAfter notes a tie if another doctor could have had the offer that has just been made. The tie decided nothing
// if all such doctors are still as good: there is room, and they fill a reserved seat if and only if this one did.
func (r *fewReserves) noteTieAfter(doctor int32, outside reserveSet) {
	rivals := r.countRivals(doctor, outside)
	if rivals == 0 {
		return
	}
	_, nextOutside := r.nextOffer()
	fillsAsMany := (nextOutside == anyone) == (outside == anyone)
	r.noteTieIf(r.room == 0 || !fillsAsMany || r.countRivals(doctor, nextOutside) < rivals)
}

// countRivals counts the classes that can fill some reserve beyond the given ones, and whose next has a doctor's rank.
func (r *fewReserves) countRivals(doctor int32, reserves reserveSet) (rivals int) {
	for c := range r.classes {
		class := &r.classes[c]
		if class.isOutside(reserves) && class.next != noMore && r.ranks[class.next] == r.ranks[doctor] {
			rivals++
		}
	}
	return rivals
}
