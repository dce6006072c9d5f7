package incremental

import (
	"context"
	"math"
)

// ruledOut is a cost above that of any step, to which a weight can still be added.
const ruledOut = math.MaxInt64 / 2

// Consider implements oracle.Chooser. It admits each newcomer, and then rejects the weakest member if it must.
func (t *smallTree) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	if t.members == nil {
		t.members = make([]member, 0, t.nodes[0].max+1)
	}

	rejected := newcomers[:0]
	var fetched [batchSize]member
	for len(newcomers) > 0 {
		// Fetching these in a loop with no branch lets the processor wait for them all at once.
		batch := newcomers[:min(len(newcomers), batchSize)]
		for i, doctor := range batch {
			fetched[i] = member{t.weights.Of(doctor), doctor, t.leafOf[doctor]}
		}
		for _, newcomer := range fetched[:len(batch)] {
			if newcomer.entry().less(t.nodes[newcomer.leaf].firstOut) {
				rejected = append(rejected, newcomer.doctor)
			} else if loser := t.admit(newcomer); loser != nobody {
				rejected = append(rejected, loser)
			}
		}
		newcomers = newcomers[len(batch):]
	}
	return rejected, nil
}

func (m member) entry() entry { return weakestFirst(m.doctor, m.weight) }

// admit makes a newcomer a member, and returns whom it then rejects, or nobody.
func (t *smallTree) admit(newcomer member) int32 {
	t.add(newcomer)

	var forfeits [smallTreeNodes]int64
	isOverfull := t.findForfeits(&forfeits)
	var room [smallTreeSeats + 1]int64
	costs := room[:len(t.members)]
	for i, m := range t.members {
		costs[i] = m.weight + forfeits[m.leaf]
	}

	weakest, tied := cheapest(costs)
	if !isOverfull && costs[weakest] >= 0 {
		// No maximum is passed and no rejection would gain anything, so everyone stays.
		t.noteTieIf(costs[weakest] == 0)
		return nobody
	}
	if tied {
		weakest = t.unluckiest(costs, weakest)
	}
	t.noteTieIf(tied)
	return t.reject(weakest)
}

// findForfeits fills in, by leaf, the bonuses that the hospital would lose with one of its members. It reports whether a
// maximum is passed. If so, it rules out the leaves that lie within fewer overfull nodes than others do.
func (t *smallTree) findForfeits(forfeits *[smallTreeNodes]int64) (isOverfull bool) {
	var overfull [smallTreeNodes]int8
	mostOverfull := int8(0)
	for i := range t.nodes {
		n := &t.nodes[i]
		if i > 0 {
			forfeits[i] = forfeits[n.parent]
			overfull[i] = overfull[n.parent]
		}
		if n.members > n.max {
			overfull[i]++
		} else {
			forfeits[i] += t.bonus(n, max(n.members-1, 0))
		}
		mostOverfull = max(mostOverfull, overfull[i])
	}
	for i := range t.nodes {
		if overfull[i] < mostOverfull {
			forfeits[i] = ruledOut
		}
	}
	return mostOverfull > 0
}

// unluckiest returns the place of the least lucky of the members who cost as much as the one at the given place.
func (t *smallTree) unluckiest(costs []int64, place int) int {
	for i, m := range t.members {
		if costs[i] == costs[place] && m.doctor > t.members[place].doctor {
			place = i
		}
	}
	return place
}

// reject removes the member at a place, and returns the doctor.
func (t *smallTree) reject(place int) int32 {
	loser := t.members[place]
	t.remove(place)
	if leaf := &t.nodes[loser.leaf]; leaf.firstOut.less(loser.entry()) {
		leaf.firstOut = loser.entry()
	}
	return loser.doctor
}

// cheapest returns the first place of the least of some costs, and whether another is as low.
//
// Which is least cannot be foreseen, so the loop is quicker with no branch. The compiler leaves one in if it can see that the
// place is then used as an index, which is why this is never inlined.
//
//go:noinline
func cheapest(costs []int64) (place int, tied bool) {
	least := int64(math.MaxInt64)
	secondLeast := least
	for i, cost := range costs {
		if cost < least {
			place = i
		}
		secondLeast = min(secondLeast, max(least, cost))
		least = min(least, cost)
	}
	return place, secondLeast == least
}
