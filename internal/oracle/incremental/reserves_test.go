package incremental

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func randomReserves(random *rand.Rand) *oracle.Spec {
	size := 1 + random.IntN(14)
	spec := &oracle.Spec{Ranked: true, Capacity: random.IntN(size + 2), Ranks: make([]int32, size)}
	tieOdds := 1 + random.IntN(8)
	for d := 1; d < size; d++ {
		spec.Ranks[d] = spec.Ranks[d-1] + int32(min(1, random.IntN(tieOdds)))
	}
	for range 2 + random.IntN(mostFewReserves-1) {
		members := slices.DeleteFunc(oracle.Everyone(size), func(int32) bool { return random.IntN(3) > 0 })
		spec.Slots = append(spec.Slots, oracle.Slot{Seats: 1 + random.IntN(3), Members: members})
	}
	return spec.Prepare()
}

// Both are also held to brute force, in the solver's tests.
func TestFewReservesChoosesAsAFlowDoes(t *testing.T) {
	compared := 0
	for seed := range uint64(5000) {
		random := rand.New(rand.NewPCG(seed, 3))
		spec := randomReserves(random)
		if spec.Shape != oracle.Assignable {
			continue
		}
		compared++
		compareChoosers(t, seed, random, spec, newFewReserves(spec), &flow{spec: spec})
	}
	if compared < 1000 {
		t.Errorf("only %d specs had reserves that overlap", compared)
	}
}

// compareChoosers requires the same choices of two choosers, and the same record of ties. The seed picks who proposes.
func compareChoosers(t *testing.T, seed uint64, random *rand.Rand, spec *oracle.Spec, a, b Chooser) {
	t.Helper()
	if seed%2 == 0 {
		compareRejections(t, random, spec, a, b)
	} else {
		compareOffers(t, random, a, b)
	}
	if t.Failed() {
		t.Fatalf("the seed is %d", seed)
	}
	if a.TieBroken() != b.TieBroken() {
		t.Fatalf("seed %d: a tie is broken: %v by a %T, and %v by a %T", seed, a.TieBroken(), a, b.TieBroken(), b)
	}
}

// compareRejections gives two choosers the whole pool in random batches, and requires the same rejections.
func compareRejections(t *testing.T, random *rand.Rand, spec *oracle.Spec, a, b Chooser) {
	t.Helper()
	doctors := oracle.Everyone(spec.Size())
	random.Shuffle(len(doctors), func(i, j int) { doctors[i], doctors[j] = doctors[j], doctors[i] })
	for newcomers := range slices.Chunk(doctors, 1+random.IntN(4)) {
		got, _ := a.Consider(t.Context(), slices.Clone(newcomers))
		want, _ := b.Consider(t.Context(), slices.Clone(newcomers))
		if !slices.Equal(got, want) {
			t.Errorf("given %v: rejected %v, want %v", newcomers, got, want)
		}
	}
}

// compareOffers declines offers at random, and requires the same new ones of two choosers.
func compareOffers(t *testing.T, random *rand.Rand, a, b Chooser) {
	t.Helper()
	var held, declined oracle.Set
	for range 8 {
		got, _, _ := a.Offer(t.Context(), declined)
		want, _, _ := b.Offer(t.Context(), declined)
		if !slices.Equal(got, want) {
			t.Errorf("after %v declined: offered to %v, want %v", declined, got, want)
			return
		}
		held = held.Minus(declined).Union(oracle.SetOf(got...))
		declined = slices.DeleteFunc(slices.Clone(held), func(int32) bool { return random.IntN(3) > 0 })
	}
}
