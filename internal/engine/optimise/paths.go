package optimise

import (
	"math"
	"slices"
)

// paths is what one pass's search has found: for each node, the moves that start a cheapest path to a shortage.
// Each move leads to a node that was settled earlier, so they form no cycle.
type paths struct {
	// reach is by node: its price plus its distance to a shortage, which is what its price will be. Once the node
	// is settled, it is set so low that nothing reaches it again, and the price is raised.
	reach []int64
	queue distanceQueue
	// offered holds each move that was a node's cheapest when it was found.
	offered []offeredMove
	// moves[spans[v].next:spans[v].end] are those of node v that are still to be tried, the shortest paths first.
	moves []move
	spans []span
}

// move passes one doctor on: a given one, or any through the tree.
type move struct{ to, doctor int32 }

type offeredMove struct {
	move
	from    int32
	through int64 // the reach that it gives
}

type span struct{ next, end int32 }

const (
	// These stand in a move for its doctor.
	upTheTree   = -1
	downTheTree = -2

	unreached = math.MaxInt64
	settled   = math.MinInt64
)

func newPaths(nodes int) paths {
	return paths{reach: make([]int64, nodes), spans: make([]span, nodes)}
}

// raisePrices adds to each node's price its distance to a shortage, by Dijkstra's method run backwards. It stops
// once it has settled the given number of overfull nodes, or all that it can, and returns them.
func (f *flow) raisePrices(overfull int) (nearestFirst []int32) {
	f.queue.reset()
	f.offered = f.offered[:0]
	for v := range f.nodes {
		f.reach[v] = unreached
		if f.nodes[v].excess < 0 {
			f.reach[v] = f.prices[v]
			f.queue.push(int32(v), 0)
		}
	}
	for len(nearestFirst) < overfull {
		v, exists := f.queue.pop()
		if !exists {
			break
		}
		if f.reach[v] == settled {
			continue
		}
		f.prices[v] = f.reach[v]
		f.reach[v] = settled
		if f.nodes[v].excess > 0 {
			nearestFirst = append(nearestFirst, v)
		}
		f.reachBackFrom(v)
	}
	for v, reach := range f.reach {
		if reach != settled { // so it is at least as far as the last that was
			f.prices[v] += f.queue.distance
		}
	}
	f.sortMoves()
	f.steps += int64(4*len(f.nodes) + len(f.offered))
	return nearestFirst
}

// reachBackFrom offers a move to each node that could pass a doctor to one that has just been settled.
func (f *flow) reachBackFrom(v int32) {
	node := &f.nodes[v]
	price := f.prices[v]
	if v != root && node.flow > node.least {
		f.offer(node.parent, price, move{to: v, doctor: downTheTree})
	}
	for _, child := range node.children {
		if f.nodes[child].flow < f.nodes[child].most {
			f.offer(child, price, move{to: v, doctor: upTheTree})
		}
	}
	entries := f.entries[f.entryStart[v]:f.entryStart[v+1]]
	for _, e := range entries {
		if through := price + e.extra; through <= f.reach[e.from] { // which is seldom, and saves the call
			f.offer(e.from, through, move{to: v, doctor: e.doctor})
		}
	}
	f.steps += int64(len(entries) / 2)
}

// offer gives a node a move, unless it has a cheaper one.
func (f *flow) offer(from int32, through int64, m move) {
	if through > f.reach[from] {
		return
	}
	f.offered = append(f.offered, offeredMove{move: m, from: from, through: through})
	if through < f.reach[from] {
		f.reach[from] = through
		f.queue.push(from, through-f.prices[from])
	}
}

// sortMoves gathers, by node, the moves that cost nothing at the new prices.
func (f *flow) sortMoves() {
	clear(f.spans)
	free := f.offered[:0]
	for _, o := range f.offered {
		if o.through == f.prices[o.from] {
			f.spans[o.from].end++
			free = append(free, o)
		}
	}
	start := int32(0)
	for v := range f.spans {
		count := f.spans[v].end
		f.spans[v] = span{start, start}
		start += count
	}
	f.moves = slices.Grow(f.moves[:0], len(free))[:len(free)]
	for _, o := range free {
		f.moves[f.spans[o.from].end] = o.move
		f.spans[o.from].end++
	}
}
