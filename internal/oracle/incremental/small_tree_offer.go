package incremental

import "context"

// Offer implements engine.Chooser. It makes the best offer for as long as one fits and loses nothing.
func (t *smallTree) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	if t.candidates == nil {
		t.startOffering()
	}
	for _, doctor := range declined {
		t.count(t.leafOf[doctor], -1)
	}

	t.offers = t.offers[:0]
	best, leaf := t.bestOffer()
	for best.doctor != nobody && best.key <= 0 {
		taken := best
		t.offers = append(t.offers, taken.doctor)
		t.count(leaf, +1)
		t.findFirstOut(&t.nodes[leaf])
		best, leaf = t.bestOffer()
		t.noteTieIf(tieDecidedOffer(taken, best))
	}
	return t.offers, nil, nil
}

// startOffering lists the candidates by leaf, and finds the strongest of each.
func (t *smallTree) startOffering() {
	var sizes [smallTreeNodes]int16
	for _, leaf := range t.leafOf {
		sizes[leaf]++
	}
	total := int16(0)
	for i := range t.nodes {
		t.nodes[i].firstCandidate = total
		t.nodes[i].endCandidate = total
		total += sizes[i]
	}

	t.candidates = make([]int16, total)
	t.costs = make([]int64, total)
	t.offers = make([]int32, 0, t.nodes[0].max)
	for doctor, leaf := range t.leafOf {
		n := &t.nodes[leaf]
		t.candidates[n.endCandidate] = int16(doctor)
		t.costs[n.endCandidate] = -t.weights.Of(int32(doctor))
		n.endCandidate++
	}
	for i := range t.nodes {
		t.findFirstOut(&t.nodes[i])
	}
}

// findFirstOut makes a leaf's firstOut the strongest of its candidates who has not been that yet.
func (t *smallTree) findFirstOut(n *smallNode) {
	costs := t.costs[n.firstCandidate:n.endCandidate]
	place, tied := cheapest(costs)
	if len(costs) == 0 || costs[place] == ruledOut {
		n.firstOut = noStep.entry
		return
	}
	doctor := t.candidates[int(n.firstCandidate)+place]
	n.firstOut = strongestFirst(int32(doctor), -costs[place])
	n.firstOutIsTied = tied
	costs[place] = ruledOut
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
