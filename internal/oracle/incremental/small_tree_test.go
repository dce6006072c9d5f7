package incremental

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// randomTree returns a spec whose groups are nested or disjoint. Its numbers are multiples of the unit, from a range that is
// sometimes narrow enough for many ties.
func randomTree(random *rand.Rand, size int, unit int64) *oracle.Spec {
	spread := 2 + random.Int64N(40)
	spec := &oracle.Spec{Ranked: random.IntN(3) == 0, Capacity: random.IntN(min(size+2, smallTreeSeats+1))}
	if size <= smallTreeSeats && random.IntN(8) == 0 {
		spec.Capacity = oracle.Unlimited
	}
	for range size {
		if spec.Ranked {
			spec.Ranks = append(spec.Ranks, int32(random.Int64N(spread)))
		} else {
			spec.Values = append(spec.Values, unit*(random.Int64N(spread)-spread/4))
		}
	}
	if random.IntN(4) == 0 {
		for range size {
			spec.Precedence = append(spec.Precedence, oracle.Precedence(max(0, random.IntN(10)-6)))
		}
	}

	// Each group takes some doctors from the rest of an earlier one, so none crosses another.
	rests := []oracle.Set{oracle.Everyone(size)}
	for range random.IntN(smallTreeNodes) {
		parent := random.IntN(len(rests))
		members := slices.DeleteFunc(slices.Clone(rests[parent]), func(int32) bool { return random.IntN(2) == 0 })
		rests[parent] = rests[parent].Minus(members)
		rests = append(rests, members)

		if spec.Ranked && parent == 0 && random.IntN(2) == 0 {
			spec.Slots = append(spec.Slots, oracle.Slot{Seats: 1 + random.IntN(3), Members: members})
			continue
		}
		group := oracle.Group{Members: members, Max: []int{0, 1, 2, 4, oracle.Unlimited, oracle.Unlimited}[random.IntN(6)]}
		for marginal := random.Int64N(spread); !spec.Ranked && marginal > 0; marginal -= random.Int64N(spread) {
			group.Marginals = append(group.Marginals, unit*marginal)
		}
		spec.Groups = append(spec.Groups, group)
	}
	return spec.Prepare()
}

// The solver's tests check a small tree by brute force, in markets too small to get tournaments. This carries that check over.
func TestASmallTreeChoosesAsTournamentsDo(t *testing.T) {
	const seeds = 10000
	compared := 0
	tied := 0
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 4))
		var spec *oracle.Spec
		switch random.IntN(20) {
		case 0:
			spec = randomTree(random, smallTreePool, 1)
		case 1:
			spec = randomTree(random, 1+random.IntN(8), oracle.MaxMagnitude/4000) // Each value is up to a hundredth of the limit.
		default:
			spec = randomTree(random, random.IntN(40), 1)
		}
		if spec.Shape != oracle.Laminar || !isSmallTree(spec) {
			continue
		}
		compared++
		small := newSmallTree(spec)
		compareChoosers(t, seed, random, spec, small, newLaminar(spec))
		if small.TieBroken() {
			tied++
		}
	}
	if compared < seeds*9/10 || tied < seeds/5 || compared-tied < seeds/5 {
		t.Errorf("only %d specs were compared, of which %d broke a tie", compared, tied)
	}
}

func TestALargerTreeGetsTournaments(t *testing.T) {
	withGroups := func(size, capacity, groups int) *oracle.Spec {
		spec := &oracle.Spec{Capacity: capacity, Values: make([]int64, size)}
		for d := range int32(groups) {
			spec.Groups = append(spec.Groups, oracle.Group{Members: oracle.Set{d}, Max: 1, Marginals: []int64{1}})
		}
		return spec.Prepare()
	}
	largest := withGroups(smallTreePool, smallTreeSeats, smallTreeNodes-1)
	if _, isSmall := New(largest).(*smallTree); !isSmall {
		t.Errorf("the largest small tree got a %T", New(largest))
	}
	for name, spec := range map[string]*oracle.Spec{
		"one more applicant": withGroups(smallTreePool+1, smallTreeSeats, smallTreeNodes-1),
		"one more seat":      withGroups(smallTreePool, smallTreeSeats+1, smallTreeNodes-1),
		"one more group":     withGroups(smallTreePool, smallTreeSeats, smallTreeNodes),
	} {
		if _, isGeneral := New(spec).(*laminar); !isGeneral {
			t.Errorf("%s: got a %T", name, New(spec))
		}
	}
}
