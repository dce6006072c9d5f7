package audit

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// The counts lie on both sides of the one at which greatest begins to sort.
func TestGreatestKeepsWhatSortingWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, count := range []int{0, 1, 2, 31, 32, 33, 34, 80} {
		for size := range 100 {
			values := make([]int64, size)
			gains := make([]gain, size)
			for d := range gains {
				values[d] = random.Int64N(60) - 20
				gains[d] = gain{value: values[d], doctor: int32(d)}
			}
			want := slices.Sorted(slices.Values(values))
			slices.Reverse(want)
			want = want[:min(count, size)]

			var got []int64
			isKept := map[int32]bool{}
			for _, g := range greatest(gains, count) {
				if isKept[g.doctor] || g.value != values[g.doctor] {
					t.Fatalf("%d of %v: doctor %d is kept twice, or with another's value", count, values, g.doctor)
				}
				isKept[g.doctor] = true
				got = append(got, g.value)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%d of %v: got %v, want %v", count, values, got, want)
			}
		}
	}
}

// randomLaminar returns a spec with nested groups and many ties. It has eight doctors, some of whom may be secured.
func randomLaminar(random *rand.Rand) *oracle.Spec {
	const size = 8
	spec := &oracle.Spec{Ranked: random.IntN(2) == 0, Capacity: []int{0, 1, 2, 3, 4, 5, oracle.Unlimited}[random.IntN(7)]}
	for range size {
		spec.Precedence = append(spec.Precedence, oracle.Precedence(max(0, random.IntN(20)-16)))
		if spec.Ranked {
			spec.Ranks = append(spec.Ranks, random.Int32N(6))
		} else {
			spec.Values = append(spec.Values, random.Int64N(12)-3)
		}
	}
	for _, members := range []oracle.Set{{0, 2, 4, 6}, {0, 4}, {1, 3, 7}} {
		group := oracle.Group{Members: members, Max: random.IntN(5)}
		if !spec.Ranked {
			group.Marginals = []int64{3 + random.Int64N(5), random.Int64N(4)}
		}
		spec.Groups = append(spec.Groups, group)
	}
	if spec.Ranked {
		spec.Slots = []oracle.Slot{{Seats: random.IntN(3), Members: oracle.Set{3, 7}}, {Seats: 1, Members: oracle.Set{2, 6}}}
	}
	return spec.Prepare()
}

func TestEverySetOfALaminarSpecIsProvedBestOrImprovedToTheBest(t *testing.T) {
	for seed := range uint64(500) {
		spec := randomLaminar(rand.New(rand.NewPCG(seed, 2)))
		if spec.Shape != oracle.Laminar {
			t.Fatalf("seed %d: the shape is %d", seed, spec.Shape)
		}
		var feasible []oracle.Set
		for mask := range 1 << spec.Size() {
			set := slices.DeleteFunc(oracle.Everyone(spec.Size()), func(d int32) bool { return mask>>d&1 == 0 })
			if spec.Feasible(set) != spec.Score(set).Feasible {
				t.Fatalf("seed %d: Feasible is %v of %v, and its score says otherwise", seed, spec.Feasible(set), set)
			}
			if spec.Feasible(set) {
				feasible = append(feasible, set)
			}
		}
		best := slices.MaxFunc(feasible, spec.Compare)
		for _, held := range feasible {
			better, found := improveLaminar(spec, held)
			if found != (spec.Compare(best, held) > 0) || found && spec.Compare(better, best) != 0 {
				t.Fatalf("seed %d: %v is improved (%v) to %v, and the best is %v", seed, held, found, better, best)
			}
		}
	}
}
