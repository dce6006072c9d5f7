package optimise

import (
	"context"
	"slices"
)

// flow is one stage's min-cost flow, by the primal-dual method. Every doctor starts at their cheapest option, which
// leaves some nodes with too many and others with too few. Each pass then raises prices until every excess has a
// path to a shortage at no cost, and moves as many doctors along such paths as it can. That takes tens of passes,
// where one path at a time would take one for each doctor.
//
// Invariant: each doctor is where their cost plus the node's price is least. A node that is dearer than its parent
// is full, and one that is cheaper is at its least. So once no excess is left, the flow is a cheapest one.
type flow struct {
	*network
	prices []int64 // by node
	// entries[entryStart[v]:entryStart[v+1]] are the options at node v, of the doctors who have more than one.
	entries    []entry
	entryStart []int32
	paths
	// made holds the doctors' moves in the present pass, and hasMoved marks those doctors.
	made     []move
	hasMoved []bool
}

// entry is an option as a search sees it, with all that it needs in one place. The least lucky doctor's comes first.
type entry struct {
	doctor int32
	from   int32 // the doctor's present node
	extra  int64 // what it costs more than their present option
}

// stuckError says that no assignment keeps the limits, which only floors should bring about.
type stuckError struct {
	isReached []bool // by node: it is short, or could pass a doctor to one that is
}

func (*stuckError) Error() string {
	return "internal error: no assignment keeps the limits of an objective's flow"
}

func newFlow(n *network) *flow {
	f := &flow{network: n, prices: make([]int64, len(n.nodes)), entryStart: make([]int32, len(n.nodes)+1), paths: newPaths(len(n.nodes))}
	f.hasMoved = make([]bool, len(n.doctors))
	for v := range n.nodes {
		f.prices[v] = n.nodes[v].price
	}
	f.placeDoctors()
	f.listEntries()
	f.offered = make([]offeredMove, 0, len(f.entries)/2)
	return f
}

// placeDoctors puts each doctor at their chosen node, and passes as many up the tree as the bounds allow.
func (f *flow) placeDoctors() {
	for v := range f.nodes {
		f.nodes[v].excess = 0
	}
	for _, d := range f.doctors {
		f.nodes[f.options[d.chosen].node].excess++
	}
	for v := len(f.nodes) - 1; v > root; v-- {
		node := &f.nodes[v]
		node.flow = min(max(node.excess, node.least), node.most)
		node.excess -= node.flow
		f.nodes[node.parent].excess += node.flow
	}
	f.nodes[root].excess -= int32(len(f.doctors))
}

func (f *flow) listEntries() {
	for _, d := range f.doctors {
		for at := d.first; at < d.end && d.hasChoice(); at++ {
			f.entryStart[f.options[at].node+1]++
		}
	}
	for v := range f.nodes {
		f.entryStart[v+1] += f.entryStart[v]
	}
	f.entries = make([]entry, f.entryStart[len(f.nodes)])
	next := slices.Clone(f.entryStart)
	for i, d := range slices.Backward(f.doctors) {
		if !d.hasChoice() {
			continue
		}
		for at := d.first; at < d.end; at++ {
			o := &f.options[at]
			o.entry = next[o.node]
			next[o.node]++
		}
		f.writeEntries(int32(i))
	}
	f.steps += int64(3*len(f.entries) + len(f.doctors) + len(f.nodes))
}

func (f *flow) writeEntries(doctor int32) {
	d := f.doctors[doctor]
	chosen := f.options[d.chosen]
	for _, o := range f.options[d.first:d.end] {
		f.entries[o.entry] = entry{doctor: doctor, from: chosen.node, extra: int64(o.cost) - int64(chosen.cost)}
	}
}

func (f *flow) priceOf(o *option) int64 { return int64(o.cost) + f.prices[o.node] }

// balance moves doctors until no node has an excess.
func (f *flow) balance(ctx context.Context) error {
	overfull := 0
	for v := range f.nodes {
		if f.nodes[v].excess > 0 {
			overfull++
		}
	}
	for overfull > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		nearestFirst := f.raisePrices(overfull)
		if len(nearestFirst) == 0 {
			stuck := &stuckError{make([]bool, len(f.nodes))}
			for v, reach := range f.reach {
				stuck.isReached[v] = reach == settled
			}
			return stuck
		}
		for _, v := range nearestFirst {
			node := &f.nodes[v]
			for node.excess > 0 && f.passOn(v) {
				node.excess--
			}
			if node.excess == 0 {
				overfull--
			}
		}
		f.recordMoves()
	}
	return nil
}

// takeIn reports whether a node can take one more doctor at no cost, and if so makes room.
func (f *flow) takeIn(v int32) bool {
	if f.nodes[v].excess < 0 {
		f.nodes[v].excess++
		return true
	}
	return f.passOn(v)
}

// passOn sends one doctor from a node towards a shortage at no cost, and reports whether it could. A move that
// fails would fail again in this pass, so it is dropped.
func (f *flow) passOn(v int32) bool {
	for span := &f.spans[v]; span.next < span.end; span.next++ {
		f.steps++
		if m := f.moves[span.next]; f.isOpen(v, m) && f.takeIn(m.to) {
			f.makeMove(v, m)
			return true
		}
	}
	return false
}

func (f *flow) isOpen(from int32, m move) bool {
	switch m.doctor {
	case upTheTree:
		return f.nodes[from].flow < f.nodes[from].most
	case downTheTree:
		return f.nodes[m.to].flow > f.nodes[m.to].least
	default:
		return !f.hasMoved[m.doctor]
	}
}

func (f *flow) makeMove(from int32, m move) {
	switch m.doctor {
	case upTheTree:
		f.nodes[from].flow++
	case downTheTree:
		f.nodes[m.to].flow--
	default:
		f.hasMoved[m.doctor] = true
		f.made = append(f.made, m)
	}
}

// recordMoves brings the doctors who have moved in a pass up to date. Doing so for all together lets the processor
// wait for many of them at once.
func (f *flow) recordMoves() {
	for _, m := range f.made {
		f.hasMoved[m.doctor] = false
		d := &f.doctors[m.doctor]
		d.chosen = d.first
		for f.options[d.chosen].node != m.to {
			d.chosen++
		}
		f.writeEntries(m.doctor)
		f.steps += int64(2 * (d.end - d.first))
	}
	f.made = f.made[:0]
}
