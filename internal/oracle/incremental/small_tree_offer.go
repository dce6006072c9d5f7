package incremental

import (
	"context"
	"slices"
)

// Offer implements oracle.Chooser. It makes the best offer for as long as one fits and loses nothing.
func (t *smallTree) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	if t.candidates == nil {
		t.startOffering()
	}
	for _, doctor := range declined {
		t.remove(slices.IndexFunc(t.members, func(m member) bool { return m.doctor == doctor }))
	}

	t.offers = t.offers[:0]
	best, leaf := t.bestOffer()
	for best.doctor != nobody && best.key <= 0 {
		taken := best
		t.offers = append(t.offers, taken.doctor)
		t.add(member{doctor: taken.doctor, leaf: leaf})
		t.nodes[leaf].nextCandidate++
		t.findFirstOut(&t.nodes[leaf])
		best, leaf = t.bestOffer()
		t.noteTieIf(tieDecidedOffer(taken, best))
	}
	return t.offers, nil, nil
}

// startOffering lists the candidates of each leaf in order.
func (t *smallTree) startOffering() {
	var sizes [smallTreeNodes]int16
	for _, leaf := range t.leafOf {
		sizes[leaf]++
	}
	total := int16(0)
	for i := range t.nodes {
		t.nodes[i].nextCandidate = total
		t.nodes[i].endCandidate = total
		total += sizes[i]
	}

	t.candidates = make([]entry, total)
	t.members = make([]member, 0, t.nodes[0].max)
	t.offers = make([]int32, 0, t.nodes[0].max)
	for doctor, leaf := range t.leafOf {
		n := &t.nodes[leaf]
		n.endCandidate++
		insertInOrder(t.candidates[n.nextCandidate:n.endCandidate], strongestFirst(int32(doctor), t.weights.Of(int32(doctor))))
	}
	for i := range t.nodes {
		t.findFirstOut(&t.nodes[i])
	}
}

// insertInOrder puts an entry into a list whose last place is free, after all whose keys are no greater.
func insertInOrder(list []entry, e entry) {
	place := len(list) - 1
	for ; place > 0 && list[place-1].key > e.key; place-- {
		list[place] = list[place-1]
	}
	list[place] = e
}

// findFirstOut copies a leaf's next candidate to its firstOut.
func (t *smallTree) findFirstOut(n *smallNode) {
	waiting := t.candidates[n.nextCandidate:n.endCandidate]
	if len(waiting) == 0 {
		n.firstOut = noStep.entry
		return
	}
	n.firstOut = waiting[0]
	n.firstOutIsTied = len(waiting) > 1 && waiting[1].key == waiting[0].key
}

// bestOffer returns the best offer to any leaf's firstOut that fits, and that leaf, or noStep.
func (t *smallTree) bestOffer() (best step, leaf int32) {
	best = noStep
	if root := &t.nodes[0]; root.members >= root.max {
		return best, 0
	}

	// These count the nodes above a node too.
	var bonuses [smallTreeNodes]int64
	var isFull [smallTreeNodes]bool
	for i := range t.nodes {
		n := &t.nodes[i]
		if i > 0 {
			bonuses[i] = bonuses[n.parent]
			isFull[i] = isFull[n.parent]
		}
		bonuses[i] += t.bonus(n, n.members)
		isFull[i] = isFull[i] || n.members >= n.max
		if isFull[i] || n.firstOut.doctor == nobody {
			continue
		}

		offer := stepFor(n.firstOut, n.firstOutIsTied)
		offer.key -= bonuses[i]
		best = betterStep(best, offer)
		if best.doctor == offer.doctor {
			leaf = int32(i)
		}
	}
	return best, leaf
}
