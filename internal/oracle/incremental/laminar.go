package incremental

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// laminar chooses under quotas, reserves and concave groups of which any two are nested or disjoint.
// They form a tree, spec.Tree, whose root is the whole hospital. A doctor's leaf is the smallest node
// that holds them.
//
// Invariant: each node knows how many members it has, and the best step within it. That is the member
// whose loss costs least when doctors propose, and the doctor who would add most when hospitals do.
//
// A node's rule changes the cost of every step within it by the same amount, so only its best step can
// be best further up. Each node therefore plays a tournament between the top of its own heap and the
// best step of each child, applies its rule to the winner, and passes that to its parent. A change at
// one leaf replays only the games on the way to the root, which costs O(log n) for each level of the tree.
type laminar struct {
	tieRecord
	// Most of the time of a call goes on cache misses, so laminar copies what it needs from the spec.
	weights  oracle.Weights
	leafOf   []int32
	tree     []oracle.Node
	capacity int

	cutoffs cutoffs // by leaf
	nodes   []node  // beside tree; nil until the first call
	// offering says that hospitals propose, so that a step is an offer and not a rejection.
	offering bool
	offers   []int32 // of the last call
}

func newLaminar(spec *oracle.Spec) *laminar {
	return &laminar{weights: spec.Weights(), leafOf: spec.Leaf, tree: spec.Tree, capacity: spec.Capacity}
}

// node is the state of one node of the tree.
type node struct {
	// members counts those of the nodes below it too.
	members int
	// own holds doctors whose leaf this is: the members when doctors propose, and those who have had no
	// offer when hospitals do.
	own heap
	// games is the tournament, as a binary tree in an array. Its second half holds the entrants: the top
	// of own, and then each child's best step. Place i holds the better of places 2i and 2i+1, so the
	// winner is at place 1. Place 0 is unused.
	games []step
	// placeInParent is where its best step enters its parent's games.
	placeInParent int
}

// Consider implements oracle.Chooser. It admits each newcomer, and then rejects the weakest member if it must.
func (l *laminar) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if l.nodes == nil {
		l.allocateNodes()
		l.cutoffs = newCutoffs(len(l.nodes))
	}

	rejected := newcomers[:0]
	var leaves [batchSize]int32
	var weights [batchSize]int64
	for len(newcomers) > 0 {
		// Fetching these in a loop with no branch lets the processor wait for them all at once.
		batch := newcomers[:min(len(newcomers), batchSize)]
		for i, doctor := range batch {
			leaves[i] = l.leafOf[doctor]
			weights[i] = l.weights.Of(doctor)
		}
		for i, doctor := range batch {
			if loser := l.admit(weakestFirst(doctor, weights[i]), leaves[i]); loser != nobody {
				rejected = append(rejected, loser)
			}
		}
		newcomers = newcomers[len(batch):]
	}
	return rejected, nil
}

// admit considers one newcomer, and returns whom it rejects, or nobody.
func (l *laminar) admit(newcomer entry, leaf int32) int32 {
	if l.cutoffs.excludes(leaf, newcomer) {
		return newcomer.doctor
	}

	l.nodes[leaf].own.push(newcomer)
	weakest := l.replay(leaf, +1)
	if weakest.overfull == 0 && weakest.key >= 0 {
		// No maximum is passed and no rejection would gain anything, so everyone stays.
		l.noteTieIf(weakest.key == 0)
		return nobody
	}

	l.noteTieIf(weakest.rivals() > 0)
	weakestLeaf := l.leafOf[weakest.doctor]
	removed := l.nodes[weakestLeaf].own.pop()
	l.cutoffs.raise(weakestLeaf, removed)
	l.replay(weakestLeaf, -1)
	return weakest.doctor
}

// Offer implements oracle.Chooser. It makes the best offer for as long as one fits and loses nothing.
func (l *laminar) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	best := noStep
	if l.nodes == nil {
		best = l.startOffering()
	}
	for _, doctor := range declined {
		best = l.replay(l.leafOf[doctor], -1)
	}

	l.offers = l.offers[:0]
	for best.doctor != nobody && best.key <= 0 {
		taken := best
		leaf := l.leafOf[taken.doctor]
		l.nodes[leaf].own.pop()
		l.offers = append(l.offers, taken.doctor)
		best = l.replay(leaf, +1)
		l.noteTieIf(tieDecidedOffer(taken, best))
	}
	return l.offers, nil, nil
}

// startOffering puts every doctor in the heap of their leaf, and returns the best offer.
func (l *laminar) startOffering() step {
	l.offering = true
	l.allocateNodes()
	for doctor, leaf := range l.leafOf {
		candidate := strongestFirst(int32(doctor), l.weights.Of(int32(doctor)))
		l.nodes[leaf].own = append(l.nodes[leaf].own, candidate)
	}

	best := noStep
	for i := range l.nodes {
		if len(l.nodes[i].own) > 0 {
			l.nodes[i].own.heapify()
			best = l.replay(int32(i), 0)
		}
	}
	return best
}

// replay restores the invariant after a leaf's heap has changed, or its number of members has changed
// by the given amount. It returns the best step in the whole hospital.
func (l *laminar) replay(leaf int32, change int) step {
	n := &l.nodes[leaf]
	best := noStep
	if len(n.own) > 0 {
		best = stepFor(n.own[0], n.own.topIsTied())
	}
	place := len(n.games) / 2 // A node's own heap is its first entrant.

	for at := leaf; at >= 0; at = l.tree[at].Parent {
		n = &l.nodes[at]
		n.members += change

		n.games[place] = best
		for place > 1 {
			opponent := place ^ 1 // Places 2i and 2i+1 differ in their last bit.
			n.games[place/2] = betterStep(n.games[place], n.games[opponent])
			place /= 2
		}

		best = l.applyRule(n.games[1], &l.tree[at], n.members)
		place = n.placeInParent
	}
	return best
}

// applyRule returns a step as it looks from outside a node that has the given number of members.
func (l *laminar) applyRule(s step, rule *oracle.Node, members int) step {
	switch {
	case s.doctor == nobody:
		return noStep
	case l.offering && members >= rule.Max:
		return noStep // The node is full.
	case l.offering:
		s.key -= rule.Bonus(members) // The offer would earn the next member's bonus.
	case members > rule.Max:
		s.overfull++
	default:
		s.key += rule.Bonus(members - 1) // The rejection would forfeit the last member's bonus.
	}
	return s
}

// allocateNodes makes the nodes, with no members. A market has many small hospitals, so all the heaps
// are cut from one allocation, and all the tournaments from another.
func (l *laminar) allocateNodes() {
	tree := l.tree
	l.nodes = make([]node, len(tree))
	counters := make([]int, 2*len(tree))
	children := counters[:len(tree)]
	heapSizes := counters[len(tree):]

	// A child's place comes after the first half of its parent's games, the parent's own heap, and the
	// children before it. The first half is as long as the second, which has one place more than children.
	for i := 1; i < len(tree); i++ {
		l.nodes[i].placeInParent = 1 + children[tree[i].Parent]
		children[tree[i].Parent]++
	}
	for i := 1; i < len(tree); i++ {
		l.nodes[i].placeInParent += 1 + children[tree[i].Parent]
	}

	// Each node is an entrant twice at most, in its own games and its parent's, and an entrant needs two places.
	games := make([]step, 4*len(tree))
	for i := range games {
		games[i] = noStep
	}
	entries := make(heap, l.sizeHeaps(heapSizes))

	for i := range l.nodes {
		l.nodes[i].own = entries[:0:heapSizes[i]]
		entries = entries[heapSizes[i]:]

		entrants := 1 + children[i]
		l.nodes[i].games = games[:2*entrants]
		games = games[2*entrants:]
	}
}

// sizeHeaps fills in the most doctors that each node's heap can come to hold, and returns their sum.
func (l *laminar) sizeHeaps(sizes []int) (total int) {
	for _, leaf := range l.leafOf {
		sizes[leaf]++
	}
	for i := range sizes {
		// A heap of members passes its limit by one newcomer at most, until someone is rejected.
		limit := min(l.tree[i].Max, l.capacity)
		if !l.offering && sizes[i] > limit {
			sizes[i] = limit + 1
		}
		total += sizes[i]
	}
	return total
}
