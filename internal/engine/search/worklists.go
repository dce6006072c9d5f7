package search

import (
	"math/rand/v2"
	"slices"
)

// An agent is one who can block: a hospital by its number, or a couple by its number after the hospitals'.

// worklists says who must be looked at, and who is known to block.
type worklists struct {
	displaced         numberSet // singles who are to apply again
	hospitalsToReview numberSet
	couplesToReview   numberSet
	// blocked is the agents who blocked when they were last looked at, and were not allowed to act on it.
	blocked numberSet

	// allowance is how many more moves agents may make in this settling.
	allowance int
	// These count each agent's moves and each single's applications in this settling.
	agentMoves, applications counters
}

func newWorklists(doctors, hospitals, couples int) worklists {
	return worklists{
		displaced:         newNumberSet(doctors),
		hospitalsToReview: newNumberSet(hospitals),
		couplesToReview:   newNumberSet(couples),
		blocked:           newNumberSet(hospitals + couples),
		agentMoves:        counters{count: make([]int32, hospitals+couples)},
		applications:      counters{count: make([]int32, doctors)},
	}
}

// numberSet is a set of small numbers from which one can be drawn at random.
type numberSet struct {
	members []int32
	place   []int32 // by number: its place among the members, plus one
}

func newNumberSet(numbers int) numberSet { return numberSet{place: make([]int32, numbers)} }

func (n *numberSet) size() int { return len(n.members) }

func (n *numberSet) has(number int32) bool { return n.place[number] != 0 }

func (n *numberSet) add(number int32) {
	if !n.has(number) {
		n.members = append(n.members, number)
		n.place[number] = int32(len(n.members))
	}
}

func (n *numberSet) remove(number int32) {
	if !n.has(number) {
		return
	}
	last := n.members[len(n.members)-1]
	n.members[n.place[number]-1] = last
	n.place[last] = n.place[number]
	n.members = n.members[:len(n.members)-1]
	n.place[number] = 0
}

// pick returns a random member.
func (n *numberSet) pick(random *rand.Rand) int32 { return n.members[random.IntN(len(n.members))] }

// take removes a random member and returns it.
func (n *numberSet) take(random *rand.Rand) int32 {
	number := n.pick(random)
	n.remove(number)
	return number
}

// snapshot returns the members, for restore.
func (n *numberSet) snapshot() []int32 { return slices.Clone(n.members) }

func (n *numberSet) restore(members []int32) {
	for _, number := range n.members {
		n.place[number] = 0
	}
	n.members = n.members[:0]
	for _, number := range members {
		n.add(number)
	}
}

// counters are many counts, of which few are used between resets.
type counters struct {
	count []int32
	used  []int32
}

// next adds one to a count, and returns it.
func (c *counters) next(number int32) int {
	if c.count[number] == 0 {
		c.used = append(c.used, number)
	}
	c.count[number]++
	return int(c.count[number])
}

func (c *counters) reset() {
	for _, number := range c.used {
		c.count[number] = 0
	}
	c.used = c.used[:0]
}
