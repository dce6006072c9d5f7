package incremental

import (
	"cmp"
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// sharedCap chooses for all the hospitals under one cap, each of which has a plain ranking. Its pool is
// theirs, one after another, so it holds (doctor, hospital) pairs, and a doctor may be in it several times.
//
// Invariant: between calls each hospital holds the best of those available to it, and the cap's seats are
// with the strongest claims that the hospitals' own seats allow. A claim is stronger if it is secured,
// and then if it has the earlier priority. Where the cap has no ranking, a pair's priority is its turn:
// every hospital's first doctor, in the order listed, then every hospital's second, and so on.
//
// That choice is substitutable if the cap has no ranking, or if the hospitals' rankings agree with it.
// Otherwise it is still feasible, and the audit and the search take it from there.
type sharedCap struct {
	tieRecord
	capacity, load int
	hospitals      []cappedHospital
	priority       []int32 // by pair; nil without a ranking
	hasTies        bool

	// winners is a tournament between the hospitals, with the winner at 1 and the hospitals as its leaves.
	// When doctors propose it finds the weakest claim held, and when hospitals do the strongest not yet offered.
	winners  []claim
	offering bool
	offers   []int32
}

type cappedHospital struct {
	spec  *oracle.Spec
	first int32 // the pair of its best doctor
	count int
	held  heap  // when doctors propose, with the weakest on top
	next  int32 // when hospitals do, its best doctor who has had no offer
}

// claim is a pair that a hospital would give up or take next.
type claim struct {
	exists   bool
	hospital int32
	strength oracle.Claim
}

// NewSharedCap returns the chooser for hospitals that vouch for being plain. If the cap has a ranking, priority
// gives each pair's place in it, and tied says whether a lottery went into that.
func NewSharedCap(preferences []oracle.Preference, capacity int, priority []int32, tied bool) Chooser {
	c := &sharedCap{capacity: capacity, priority: priority, hasTies: tied, winners: make([]claim, 2*len(preferences))}
	first := int32(0)
	for _, preference := range preferences {
		spec := specOf(preference)
		c.hospitals = append(c.hospitals, cappedHospital{spec: spec, first: first})
		c.hasTies = c.hasTies || oracle.HasTie(standings(spec))
		first += int32(spec.Size())
	}
	return c
}

// Consider implements oracle.Chooser.
func (c *sharedCap) Consider(_ context.Context, newcomers []int32) ([]int32, error) {
	rejected := newcomers[:0]
	for _, pair := range newcomers {
		number := c.hospitalOf(pair)
		h := &c.hospitals[number]
		if c.turnsAway(number, pair) {
			rejected = append(rejected, pair)
			continue
		}
		h.held.push(weakestFirst(pair-h.first, 0)) // with equal weights, the order of the pool decides
		c.resize(number, 1)
		switch {
		case h.count > h.spec.Capacity:
			rejected = append(rejected, c.dropWeakest(number))
		case c.load > c.capacity:
			rejected = append(rejected, c.dropWeakest(c.winners[1].hospital))
		}
	}
	c.noteTieIf(c.hasTies && len(rejected) > 0)
	return rejected, nil
}

// turnsAway is a short cut for most newcomers, who would be their hospital's weakest and then be dropped at once.
func (c *sharedCap) turnsAway(number, pair int32) bool {
	h := &c.hospitals[number]
	doctor := pair - h.first
	if h.count > 0 && doctor < h.held[0].doctor {
		return false
	}
	weakest := c.winners[1]
	return h.count == h.spec.Capacity ||
		c.load == c.capacity && weakest.exists && weakest.hospital != number && weakest.isStrongerThan(c.claimBy(number, doctor, h.count+1))
}

func (c *sharedCap) dropWeakest(number int32) (pair int32) {
	h := &c.hospitals[number]
	pair = h.first + h.held.pop().doctor
	c.resize(number, -1)
	return pair
}

// Offer implements oracle.Chooser.
func (c *sharedCap) Offer(_ context.Context, declined []int32) (offered, retracted []int32, err error) {
	if !c.offering {
		c.offering = true
		for number := range c.hospitals {
			c.resize(int32(number), 0)
		}
	}
	for _, pair := range declined {
		c.resize(c.hospitalOf(pair), -1)
	}

	c.offers = c.offers[:0]
	for c.load < c.capacity && c.winners[1].exists {
		number := c.winners[1].hospital
		h := &c.hospitals[number]
		c.offers = append(c.offers, h.first+h.next)
		h.next++
		c.resize(number, 1)
	}
	c.noteTieIf(c.hasTies && len(c.offers) > 0)
	return c.offers, nil, nil
}

// hospitalOf returns the last hospital whose pairs start at or before the given one.
func (c *sharedCap) hospitalOf(pair int32) int32 {
	after, _ := slices.BinarySearchFunc(c.hospitals, pair+1, func(h cappedHospital, start int32) int { return cmp.Compare(h.first, start) })
	return int32(after - 1)
}

// resize counts a doctor into or out of a hospital, and replays that hospital's games.
func (c *sharedCap) resize(number int32, change int) {
	c.hospitals[number].count += change
	c.load += change
	at := len(c.hospitals) + int(number)
	c.winners[at] = c.claimOf(number)
	for ; at > 1; at /= 2 {
		c.winners[at/2] = c.winner(c.winners[at], c.winners[at^1])
	}
}

func (c *sharedCap) claimOf(number int32) claim {
	h := &c.hospitals[number]
	var doctor int32
	switch {
	case c.offering && h.count < h.spec.Capacity && int(h.next) < h.spec.Size():
		doctor = h.next
	case !c.offering && h.count > 0:
		doctor = h.held[0].doctor
	default:
		return claim{}
	}
	return c.claimBy(number, doctor, h.count)
}

// claimBy returns the claim of one of a hospital's doctors in the given turn.
func (c *sharedCap) claimBy(number, doctor int32, turn int) claim {
	h := &c.hospitals[number]
	priority := int32(turn)
	if c.priority != nil {
		priority = c.priority[h.first+doctor]
	}
	return claim{exists: true, strength: oracle.NewClaim(h.spec.PrecedenceOf(doctor), priority), hospital: number}
}

func (c *sharedCap) winner(a, b claim) claim {
	switch {
	case !a.exists:
		return b
	case !b.exists:
		return a
	case a.isStrongerThan(b) == c.offering:
		return a
	default:
		return b
	}
}

func (a claim) isStrongerThan(b claim) bool {
	return cmp.Or(cmp.Compare(a.strength, b.strength), cmp.Compare(a.hospital, b.hospital)) < 0
}
