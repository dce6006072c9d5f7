package incremental

import "math"

// step is a candidate for a chooser's next move: to reject a member, or to make an offer.
//
// Its key is the cost of the move, so the least is the best: what the hospital loses by the rejection,
// or what it gains by the offer, negated. That starts as the doctor's own weight, and the chooser adds
// what its groups or slots contribute.
type step struct {
	entry
	// overfull counts the groups past their maximum that a rejection would mend. It outweighs any key.
	overfull int32
	// classes counts the classes that have a step as good, its own included. A class is doctors who differ only in weight.
	classes int32
	// tiedInClass says that another doctor of its own class is as good.
	tiedInClass bool
}

// stepFor returns the step of the best doctor in a class.
func stepFor(best entry, tiedInClass bool) step {
	return step{entry: best, classes: 1, tiedInClass: tiedInClass}
}

// rivals counts the classes in which some other doctor is as good.
func (s step) rivals() int32 {
	if s.tiedInClass {
		return s.classes
	}
	return s.classes - 1
}

// noStep loses to every real step.
var noStep = step{entry: entry{key: math.MaxInt64, doctor: nobody}, overfull: -1}

// betterStep returns the better of two steps, which counts the other's classes too if only the tie-break parts them.
func betterStep(a, b step) step {
	if b.overfull > a.overfull || (b.overfull == a.overfull && b.less(a.entry)) {
		a, b = b, a
	}
	if a.key == b.key && a.overfull == b.overfull {
		a.classes += b.classes
	}
	return a
}

// tieDecidedOffer reports whether the tie-break may have decided an offer that was taken, given the best that was left after it.
//
// The set would be as good without a doctor who adds nothing. A tie between doctors decided nothing if all who lost it are
// still as good, since they then come next. It is not enough that one of them is: the offer may have filled another's group.
func tieDecidedOffer(taken, next step) bool {
	stillAsGood := int32(0)
	if next.key == taken.key {
		stillAsGood = next.classes
	}
	return taken.key == 0 || stillAsGood < taken.rivals()
}
