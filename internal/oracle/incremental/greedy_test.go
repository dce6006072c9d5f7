package incremental

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestGreedyKeepsTheBestSubsetOfItsMembersAndTheNewcomers(t *testing.T) {
	const size = 9
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		spec := ranking(random.IntN(7), oracle.Everyone(size)...)
		for range 1 + random.IntN(oracle.FewGroups) {
			members := slices.DeleteFunc(oracle.Everyone(size), func(int32) bool { return random.IntN(2) == 0 })
			spec.Groups = append(spec.Groups, oracle.Group{Members: members, Max: random.IntN(4)})
		}
		chooser := NewGreedy(spec.Prepare())
		var held oracle.Set
		for arrivals := range slices.Chunk(random.Perm(size), 1+random.IntN(4)) {
			var newcomers []int32
			for _, d := range arrivals {
				newcomers = append(newcomers, int32(d))
			}
			among := held.Union(newcomers)
			held = nil
			for bits := range 1 << len(among) {
				set := slices.DeleteFunc(slices.Clone(among), func(d int32) bool { return bits>>slices.Index(among, d)&1 == 0 })
				if spec.Feasible(set) && oracle.Luckier(set, held) > 0 {
					held = set
				}
			}
			if rejected, err := chooser.Consider(t.Context(), newcomers); err != nil || !slices.Equal(rejected, among.Minus(held)) {
				t.Fatalf("%+v rejects %v of %v, and should keep %v; %v", spec, rejected, among, held, err)
			}
		}
	}
}
