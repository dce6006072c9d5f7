package incremental

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// randomSlots returns a spec with overlapping reserves or positions, and many ties.
func randomSlots(random *rand.Rand, doctors int) *oracle.Spec {
	spec := &oracle.Spec{Ranked: random.IntN(2) == 0, Capacity: random.IntN(doctors + 2), Precedence: make([]oracle.Precedence, doctors)}
	spread := 1 + random.IntN(3*doctors)
	for d := range doctors {
		spec.Precedence[d] = oracle.Precedence(max(0, random.IntN(20)-16))
		if spec.Ranked {
			spec.Ranks = append(spec.Ranks, int32(random.IntN(spread)))
		} else {
			spec.Values = append(spec.Values, int64(random.IntN(spread)-spread/2))
		}
	}
	for range 2 + random.IntN(doctors) {
		slot := oracle.Slot{Seats: 1}
		for d := range int32(doctors) {
			if random.IntN(doctors) < 3 {
				slot.Members = append(slot.Members, d)
				slot.Values = append(slot.Values, int64(random.IntN(spread)))
			}
		}
		if spec.Ranked {
			slot = oracle.Slot{Seats: 1 + random.IntN(2), Members: slot.Members}
		}
		spec.Slots = append(spec.Slots, slot)
	}
	return spec.Prepare()
}

// bestByBruteForce returns the luckiest best subset, and whether another is as good.
func bestByBruteForce(spec *oracle.Spec, among oracle.Set) (best oracle.Set, tied bool) {
	for mask := 1; mask < 1<<len(among); mask++ {
		set := slices.DeleteFunc(slices.Clone(among), func(d int32) bool { return mask>>slices.Index(among, d)&1 == 0 })
		order := spec.Compare(set, best)
		tied = order == 0 || order < 0 && tied
		if order > 0 || order == 0 && oracle.Luckier(set, best) > 0 {
			best = set
		}
	}
	return best, tied
}

// playRounds feeds a flow random batches, and returns what it holds and may choose from after each.
func playRounds(t *testing.T, spec *oracle.Spec, seed uint64, offers bool) (held, among []oracle.Set, tieBroken bool) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 2))
	f := &flow{spec: spec}
	var members, seen, declined oracle.Set
	for range 4 {
		isPicked := func(int32) bool { return random.IntN(3) == 0 }
		var err error
		var changed []int32
		if offers {
			declining := slices.DeleteFunc(slices.Clone(members), isPicked)
			changed, _, err = f.Offer(t.Context(), declining)
			members = members.Minus(declining).Union(changed)
			declined = declined.Union(declining)
			seen = oracle.Everyone(spec.Size()).Minus(declined)
		} else {
			newcomers := slices.DeleteFunc(oracle.Everyone(spec.Size()).Minus(seen), isPicked)
			changed, err = f.Consider(t.Context(), slices.Clone(newcomers))
			members = members.Union(newcomers).Minus(oracle.SetOf(changed...))
			seen = seen.Union(newcomers)
		}
		if err != nil {
			t.Fatal(err)
		}
		held = append(held, members)
		among = append(among, seen)
	}
	return held, among, f.TieBroken()
}

func TestChoosingAfreshAgreesWithBruteForceAndWithTheFlow(t *testing.T) {
	usual := whenToChooseAfresh
	defer func() { whenToChooseAfresh = usual }()
	compared := 0
	for seed := range uint64(600) {
		doctors := []int{4, 8, 60}[seed%3]
		spec := randomSlots(rand.New(rand.NewPCG(seed, 1)), doctors)
		if spec.Shape != oracle.Assignable {
			continue
		}
		compared++
		offers := seed%2 == 0
		whenToChooseAfresh = usual
		byFlow, _, _ := playRounds(t, spec, seed, offers)
		whenToChooseAfresh = afreshRule{slots: 1, changes: 1 + int(seed%5), undecided: 1 + int(seed%7)}
		got, among, tieBroken := playRounds(t, spec, seed, offers)
		for round := range got {
			if !slices.Equal(got[round], byFlow[round]) {
				t.Fatalf("seed %d, round %d: got %v, and by the flow %v", seed, round, got[round], byFlow[round])
			}
			if doctors > 8 { // too many for brute force
				continue
			}
			want, tied := bestByBruteForce(spec, among[round])
			if !slices.Equal(got[round], want) || tied && !tieBroken {
				t.Fatalf("seed %d, round %d: got %v, want %v; tied %v, and noted %v", seed, round, got[round], want, tied, tieBroken)
			}
		}
	}
	if compared < 500 {
		t.Errorf("only %d specs needed a flow", compared)
	}
}
