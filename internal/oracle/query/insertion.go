package query

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

const (
	// firstGroupSize and firstBatchSize are where insertion's two sizes start. Both double while all goes as expected.
	firstGroupSize = 2
	firstBatchSize = 2

	// knockoutRatio is how many times the pending doctors must outnumber the held, plus one, for a knockout
	// to be played. A shorter line has too few late winners to repay the knockout's round trips.
	knockoutRatio = 16

	// maxBatchNames bounds the doctors named in the queries about one batch of newcomers.
	maxBatchNames = 1 << 18
)

// insertion chooses by adding newcomers to a set that verifies, where the paper shrinks the whole pool.
//
// Invariant: held verifies, and every doctor who is neither held nor pending has been rejected from an
// almost-optimal set. A rejection from any subset is final (Fact 1), so when nobody is pending, held is
// the choice.
//
// It has two ways to make progress. While there may be room, it tries to admit a group of newcomers
// whole, for one query. Otherwise it tries a batch of newcomers, each alone against held, in shared round
// trips. All the losers in a batch leave together. Then the first winner enters, and since that changes
// held, the other winners are tried again.
type insertion struct {
	*descent
	held    oracle.Set
	pending []int32 // in the order in which they will be tried

	// groupSize is how many newcomers to try to admit whole. It doubles when they fit and halves when they
	// do not. At 1 groups are given up, until the size of held changes.
	groupSize int
	// batchSize is how many newcomers to try singly at once. It aims at one winner in a batch, since the
	// queries about any others are wasted.
	batchSize int
	// playedKnockout says that pending has been put in order by a knockout, which happens once at most.
	playedKnockout bool
	triedWindows   bool
}

// insert returns the choice from held and the newcomers. It is a descendFunc.
func (d *descent) insert(held, newcomers oracle.Set) oracle.Set {
	// Held is what is left of a set that verified. If verifying is not hereditary, it may now fail.
	if d.Ties.Hereditary() {
		d.assumeVerified(held)
	}
	held = d.rejectUntilVerified(held, nobody)

	in := insertion{descent: d, held: held, groupSize: firstGroupSize, batchSize: firstBatchSize}
	in.pending = d.guide.order(d.Session, newcomers)
	for len(in.pending) > 0 && d.active() {
		switch {
		case !d.looksFull && in.groupSize > 1 && len(in.pending) > 1:
			in.tryGroup()
		case in.screen():
		case d.looksFull && !in.triedWindows && d.guide.windowsPay():
			in.triedWindows = true
			in.tryWindows()
		default:
			in.playKnockoutIfDue()
			in.tryBatch()
		}
	}
	return in.held
}

// scrambled returns the doctors in the order of their hashes. If they came from worst to best, every one
// would win, which is the slowest case. Any subset is put in the same order, so branches that differ by
// a rejection can meet again.
func scrambled(doctors oracle.Set) []int32 {
	hash := func(doctor int32) uint64 { return mix(uint64(doctor) + 1) } // mix(0) is 0, which would always come first.
	order := slices.Clone(doctors)
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(hash(a), hash(b)) })
	return order
}

// tryGroup admits the next group of newcomers if held verifies with all of them.
func (in *insertion) tryGroup() {
	size := min(in.groupSize, len(in.pending))
	grown := in.held.Union(oracle.SetOf(in.pending[:size]...))
	if !in.verify(grown) {
		in.groupSize = size / 2
		return
	}

	in.held = grown
	in.pending = in.pending[size:]
	in.groupSize = 2 * size
}

// playKnockoutIfDue brings the likely winners to the front of a long line for a full hospital.
func (in *insertion) playKnockoutIfDue() {
	isInOrder := in.guide != nil && (in.guide.Screens || in.guide.lineUp != nil)
	if in.playedKnockout || isInOrder || !in.looksFull || len(in.pending) < knockoutRatio*(len(in.held)+1) {
		return
	}
	in.pending = in.orderByKnockout(in.pending)
	in.playedKnockout = true
	in.batchSize = 1 // The first few are now likely to win.
}

// tryBatch rejects the losers in the next batch of newcomers, and admits its first winner.
func (in *insertion) tryBatch() {
	// Held and one newcomer make a set of k doctors, which takes about k verifications of one set and k
	// comparisons of two. So the queries about one newcomer name about 3k² doctors.
	k := len(in.held) + 1
	size := min(in.batchSize, len(in.pending), 1+maxBatchNames/(3*k*k))

	// The winners go back to the front of the line, in place of the batch.
	winners := in.rejectLosers(in.pending[:size])
	in.pending = in.pending[size-len(winners):]
	copy(in.pending, winners)
	if len(winners) == 0 {
		in.batchSize = 2 * size
		return
	}

	first := winners[0]
	heldBefore := len(in.held)
	in.held = in.rejectUntilVerified(in.held.With(first), first)
	in.pending = in.pending[1:]
	in.batchSize = max(1, size/len(winners))
	if len(in.held) != heldBefore {
		// This was no exchange of one for one, so there may be room for a group again.
		in.looksFull = false
		in.groupSize = firstGroupSize
	}
}

// rejectLosers rejects each newcomer who loses to held outright, and returns the others. Each step is
// enqueued for the whole batch before any answer to it is read, so that the newcomers share round trips.
func (in *insertion) rejectLosers(newcomers []int32) (winners []int32) {
	failing := in.failingNewcomers(newcomers)
	almostOptimal := in.almostOptimalSets(failing)

	in.looksFull = len(failing) == len(newcomers)
	for _, newcomer := range failing {
		if len(almostOptimal[newcomer]) <= len(in.held) {
			in.looksFull = false
		}
	}

	for _, newcomer := range failing {
		in.enqueueComparisons(almostOptimal[newcomer], newcomer)
	}
	for _, newcomer := range newcomers {
		rejected := in.rejectIfWeakest(almostOptimal[newcomer], newcomer)
		if !rejected {
			winners = append(winners, newcomer)
		}
	}
	return winners
}

// failingNewcomers returns the newcomers with whom held does not verify.
func (in *insertion) failingNewcomers(newcomers []int32) (failing []int32) {
	for _, newcomer := range newcomers {
		set := in.held.With(newcomer)
		in.enqueue(verifyQuery(set))
		if in.looksFull {
			// This set is likely to be almost optimal, so ask now what the later steps would then need.
			in.enqueueNeighbours(set)
			in.enqueueComparisons(set, newcomer)
		}
	}

	for _, newcomer := range newcomers {
		if !in.verify(in.held.With(newcomer)) {
			failing = append(failing, newcomer)
		}
	}
	return failing
}

// almostOptimalSets returns, for each failing newcomer, an almost-optimal subset of held and that newcomer.
func (in *insertion) almostOptimalSets(failing []int32) map[int32]oracle.Set {
	// These are the first two things that almostOptimalSubset asks about each set.
	for _, newcomer := range failing {
		in.enqueueNeighbours(in.held.With(newcomer))
	}
	if in.Ties.Hereditary() {
		for _, newcomer := range failing {
			essential := in.essentialMembers(in.held.With(newcomer))
			in.enqueue(verifyQuery(essential))
		}
	}

	sets := make(map[int32]oracle.Set, len(failing))
	for _, newcomer := range failing {
		sets[newcomer] = in.almostOptimalSubset(in.held.With(newcomer))
	}
	return sets
}

// rejectIfWeakest rejects a newcomer if they are the one to go from an almost-optimal set, and reports
// whether it did. The set is nil for a newcomer with whom held verifies.
func (d *descent) rejectIfWeakest(almostOptimal oracle.Set, newcomer int32) bool {
	if !almostOptimal.Has(newcomer) {
		return false
	}
	weaker, equal := d.weakerThan(almostOptimal, newcomer)
	if len(weaker) > 0 || d.whomToReject(equal) != newcomer {
		return false
	}

	d.reject(almostOptimal, equal)
	return true
}

// rejectUntilVerified is Algorithm 1 in batches. It loops because one newcomer can push out several members.
//
// To find the weakest of an almost-optimal set, it compares everyone with one member, the pivot, and
// plays off those who are weaker. The first pivot is the newcomer, if there is one, because those
// comparisons have been asked already.
func (d *descent) rejectUntilVerified(set oracle.Set, newcomer int32) oracle.Set {
	pivot := newcomer
	for !d.verify(set) {
		almostOptimal := d.almostOptimalSubset(set)
		if !almostOptimal.Has(pivot) {
			pivot = almostOptimal[0]
		}

		weaker, equal := d.weakerThan(almostOptimal, pivot)
		weakest := equal
		if len(weaker) > 0 {
			weakest = knockout(d.Session, weaker, almostOptimal.Without)
		}

		rejected := d.reject(almostOptimal, weakest)
		set = set.Without(rejected)
	}
	return set
}
