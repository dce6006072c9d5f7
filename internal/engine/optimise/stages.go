package optimise

import (
	"context"
	"math"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// An objective is a list of criteria, each of which matters only among the assignments that are best by those before.
// Weighing them all at once would overflow. So each has a stage of its own, with small costs, after which whatever no
// cheapest flow uses is struck out: what remains is exactly the assignments that are best so far.

// solve gives each doctor their option in a best assignment.
func (n *network) solve(ctx context.Context, objective pb.Objective) error {
	if err := n.minimise(ctx, func(o *option) int32 { return o.shortfall }); err != nil {
		return err
	}
	// From here on the number unplaced is fixed, so it does not matter what they cost.
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_PLACED:
		worst, _ := n.worstRankHeld(math.MaxInt32)
		return n.minimise(ctx, func(o *option) int32 {
			if o.rank == noRank {
				return worst
			}
			return o.rank
		})
	case pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:
		return n.fillBestRanks(ctx)
	case pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES:
		return n.emptyWorstRanks(ctx)
	default:
		return nil
	}
}

func oneIf(condition bool) int32 {
	if condition {
		return 1
	}
	return 0
}

func (n *network) fillBestRanks(ctx context.Context) error {
	for done := int64(math.MinInt64); ; {
		rank, exists := n.nextRankAfter(done)
		if !exists {
			return nil
		}
		if err := n.minimise(ctx, func(o *option) int32 { return oneIf(o.rank != rank) }); err != nil {
			return err
		}
		done = int64(rank)
	}
}

// nextRankAfter returns the best rank past a given one that some doctor with a choice left can still get.
func (n *network) nextRankAfter(done int64) (rank int32, exists bool) {
	for _, d := range n.doctors {
		for _, o := range n.options[d.first:d.end] {
			if d.hasChoice() && o.rank != noRank && int64(o.rank) > done && (!exists || o.rank < rank) {
				rank = o.rank
				exists = true
			}
		}
	}
	return rank, exists
}

// emptyWorstRanks needs no stage of its own for a rank that nobody has: the next stage strikes that out first.
func (n *network) emptyWorstRanks(ctx context.Context) error {
	for done := int32(math.MaxInt32); ; {
		rank, exists := n.worstRankHeld(done)
		if !exists {
			return nil
		}
		n.strikeOut(func(_ *doctor, o *option) bool { return rank < o.rank && o.rank < done })
		if err := n.minimise(ctx, func(o *option) int32 { return oneIf(o.rank == rank) }); err != nil {
			return err
		}
		done = rank
	}
}

// worstRankHeld returns the worst rank short of a given one that some doctor's place has.
func (n *network) worstRankHeld(done int32) (rank int32, exists bool) {
	for _, d := range n.doctors {
		if o := &n.options[d.chosen]; o.rank < done && (!exists || o.rank > rank) {
			rank = o.rank
			exists = true
		}
	}
	return rank, exists
}

// strikeOut removes some options, which nobody may have chosen.
func (n *network) strikeOut(isStruck func(*doctor, *option) bool) {
	for i := range n.doctors {
		d := &n.doctors[i]
		n.steps += int64(d.end - d.first)
		end := d.first
		for at := d.first; at < d.end; at++ {
			if isStruck(d, &n.options[at]) {
				continue
			}
			if at == d.chosen {
				d.chosen = end
			}
			n.options[end] = n.options[at]
			end++
		}
		d.end = end
	}
}

// minimise finds a flow of least cost, and then narrows the network to the flows that cost as little.
func (n *network) minimise(ctx context.Context, costOf func(*option) int32) error {
	for i := range n.doctors {
		d := &n.doctors[i]
		for at := d.first; at < d.end; at++ {
			n.options[at].cost = costOf(&n.options[at])
		}
	}
	n.priceHomes()
	priceOf := func(at int32) int64 { return int64(n.options[at].cost) + n.nodes[n.options[at].node].price }
	for i := range n.doctors {
		d := &n.doctors[i]
		for at := d.first; at < d.end; at++ {
			if priceOf(at) < priceOf(d.chosen) {
				d.chosen = at
			}
		}
	}
	f := newFlow(n)
	if err := f.balance(ctx); err != nil {
		return err
	}
	// A flow is a cheapest one exactly if each doctor has a best option at these prices, and every node whose
	// price is not its parent's stays at its bound.
	n.strikeOut(func(d *doctor, o *option) bool { return f.priceOf(o) > f.priceOf(&n.options[d.chosen]) })
	for v := root + 1; v < len(n.nodes); v++ {
		if node := &n.nodes[v]; f.prices[v] != f.prices[node.parent] {
			node.least = node.flow
			node.most = node.flow
		}
	}
	return nil
}
