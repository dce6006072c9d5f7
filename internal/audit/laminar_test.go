package audit

import (
	"math/rand/v2"
	"slices"
	"testing"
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
