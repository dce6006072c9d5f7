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
	// tied says that another step is as good.
	tied bool
}

// noStep loses to every real step.
var noStep = step{entry: entry{key: math.MaxInt64, doctor: nobody}, overfull: -1}

// betterStep returns the better of two steps, marked as tied if only the tie-break parts them.
func betterStep(a, b step) step {
	if b.overfull > a.overfull || (b.overfull == a.overfull && b.less(a.entry)) {
		a, b = b, a
	}
	a.tied = a.tied || (a.key == b.key && a.overfull == b.overfull)
	return a
}

// tieDecidedOffer reports whether the tie-break decided an offer that was taken, given the best that was left after it.
// The set would be as good without a doctor who adds nothing. A tie between two doctors decided nothing if the one who
// lost it comes next.
func tieDecidedOffer(taken, next step) bool {
	return taken.key == 0 || (taken.tied && next.key != taken.key)
}
