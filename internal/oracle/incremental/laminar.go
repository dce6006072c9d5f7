package incremental

import (
	"context"
	"math"

	"github.com/matchd/matchd/internal/oracle"
)

// laminar chooses under nested quotas, reserves and concave groups.
//
// Each node of the tree knows the best step within it: the member whose loss costs least when doctors
// propose, or the outsider who adds most when hospitals do. It finds that by a tournament between its
// own heap of doctors and its children's steps, so a change costs O(log n) for each level of the tree.
type laminar struct {
	tieRecord
	spec     *oracle.Spec
	cutoffs  cutoffs // by leaf
	nodes    []node
	offering bool
	offers   []int32
}

type node struct {
	count int  // members
	own   heap // of the doctors in no smaller node
	// games is a tournament tree: the winner is at 1, the own heap's top at len/2, then the children.
	games []step
	seat  int // its place in its parent's games
}

// step is a doctor's entry, with the bonuses of the nodes that it has passed added to its key.
type step struct {
	entry
	// overfull counts the nodes past their maximum that the step would mend. It outweighs any key.
	overfull int32
	tied     bool // another step is as good
}

var noStep = step{entry: entry{key: math.MaxInt64, doctor: nobody}, overfull: -1}

func winner(a, b step) step {
	if b.overfull > a.overfull || b.overfull == a.overfull && b.less(a.entry) {
		a, b = b, a
	}
	a.tied = a.tied || a.key == b.key && a.overfull == b.overfull
	return a
}

func (l *laminar) plant() {
	tree := l.spec.Tree
	l.nodes = make([]node, len(tree))
	counts := make([]int, 2*len(tree))
	players := counts[:len(tree)]
	sizes := counts[len(tree):]
	for i := 1; i < len(tree); i++ {
		players[tree[i].Parent]++
		l.nodes[i].seat = players[tree[i].Parent]
	}
	for _, leaf := range l.spec.Leaf {
		sizes[leaf]++
	}
	total := 0
	for i := range sizes {
		if !l.offering {
			sizes[i] = min(sizes[i], min(tree[i].Max, l.spec.Capacity, oracle.Unlimited-1)+1)
		}
		total += sizes[i]
	}
	entries := make(heap, total)
	games := make([]step, 4*len(tree))
	for i := range games {
		games[i] = noStep
	}
	for i := range l.nodes {
		n := &l.nodes[i]
		width := players[i] + 1
		n.own = entries[:0:sizes[i]]
		entries = entries[sizes[i]:]
		n.games = games[:2*width]
		games = games[2*width:]
		if i > 0 {
			n.seat += players[tree[i].Parent] + 1
		}
	}
}

// update adds change to the count of a leaf and its ancestors, replays their games and returns the best step of all.
func (l *laminar) update(leaf int32, change int) step {
	n := &l.nodes[leaf]
	best := noStep
	seat := len(n.games) / 2
	if len(n.own) > 0 {
		best = step{entry: n.own[0], tied: n.own.topIsTied()}
	}
	for at := leaf; at >= 0; at = l.spec.Tree[at].Parent {
		n = &l.nodes[at]
		n.count += change
		n.games[seat] = best
		for ; seat > 1; seat /= 2 {
			n.games[seat/2] = winner(n.games[seat], n.games[seat^1])
		}
		best = l.lift(n.games[1], &l.spec.Tree[at], n.count)
		seat = n.seat
	}
	return best
}

// lift applies a node's own rule to the best step within it.
func (l *laminar) lift(s step, rule *oracle.Node, count int) step {
	switch {
	case s.doctor == nobody, l.offering && count >= rule.Max:
		return noStep
	case l.offering:
		s.key -= rule.Bonus(count)
	case count > rule.Max:
		s.overfull++
	default:
		s.key += rule.Bonus(count - 1)
	}
	return s
}

func (l *laminar) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if l.nodes == nil {
		l.plant()
		l.cutoffs = newCutoffs(len(l.nodes))
	}
	rejected := newcomers[:0]
	for _, d := range newcomers {
		leaf := l.spec.Leaf[d]
		newcomer := weakestFirst(d, l.spec.Weight(d))
		if l.cutoffs.excludes(leaf, newcomer) {
			rejected = append(rejected, d)
			continue
		}
		l.nodes[leaf].own.push(newcomer)
		weakest := l.update(leaf, 1)
		if weakest.overfull == 0 && weakest.key >= 0 {
			l.noteTieIf(weakest.key == 0)
			continue
		}
		l.noteTieIf(weakest.tied)
		leaf = l.spec.Leaf[weakest.doctor]
		l.cutoffs.raise(leaf, l.nodes[leaf].own.pop())
		rejected = append(rejected, weakest.doctor)
		l.update(leaf, -1)
	}
	return rejected, nil
}

func (l *laminar) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	best := noStep
	if l.nodes == nil {
		l.offering = true
		l.plant()
		for d, leaf := range l.spec.Leaf {
			l.nodes[leaf].own = append(l.nodes[leaf].own, strongestFirst(int32(d), l.spec.Weight(int32(d))))
		}
		for i := range l.nodes {
			if len(l.nodes[i].own) > 0 {
				l.nodes[i].own.heapify()
				best = l.update(int32(i), 0)
			}
		}
	}
	for _, d := range declined {
		best = l.update(l.spec.Leaf[d], -1)
	}
	l.offers = l.offers[:0]
	for best.doctor != nobody && best.key <= 0 {
		taken := best
		leaf := l.spec.Leaf[best.doctor]
		l.offers = append(l.offers, l.nodes[leaf].own.pop().doctor)
		best = l.update(leaf, 1)
		// A tie decided nothing if the doctor who lost it comes next.
		l.noteTieIf(taken.key == 0 || taken.tied && best.key != taken.key)
	}
	return l.offers, nil, nil
}
