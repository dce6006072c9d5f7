package market

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortByNumberAgreesWithAPlainSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	id := func(holder int32) string { return fmt.Sprint(holder) }
	for _, size := range []int{0, 1, 64, 65, 1000, 40_000} {
		numbers := make([]uint64, size)
		holders := make([]int32, size)
		for i := range numbers {
			holders[i] = int32(i)
			numbers[i] = random.Uint64()
			if i%10 == 9 {
				numbers[i] = numbers[random.IntN(i)] // so that ids decide
			}
		}
		want := slices.SortedFunc(slices.Values(holders), func(a, b int32) int {
			return cmp.Or(cmp.Compare(numbers[a], numbers[b]), cmp.Compare(id(a), id(b)))
		})

		sortByNumber(holders, func(holder int32) uint64 { return numbers[holder] }, id)
		if !slices.Equal(holders, want) {
			t.Errorf("%d holders: the order is not that of a plain sort", size)
		}
	}
}
