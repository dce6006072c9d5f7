package oracle_test

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestUnionAndMinusAgreeWithLookingAtEveryDoctor(t *testing.T) {
	const doctors = 6
	those := func(bits int) oracle.Set {
		return slices.DeleteFunc(oracle.Everyone(doctors), func(d int32) bool { return bits>>d&1 == 0 })
	}
	for s := range 1 << doctors {
		for other := range 1 << doctors {
			first := those(s)
			if other%2 == 0 {
				slices.Reverse(first)
			}
			union := first.Union(those(other))
			minus := first.Minus(those(other))
			if other%2 == 0 {
				slices.Reverse(minus)
			}
			if !slices.Equal(union, those(s|other)) || !slices.Equal(minus, those(s&^other)) {
				t.Fatalf("%v and %v give %v and %v", those(s), those(other), union, minus)
			}
		}
	}
}

func TestMinusFindsAFewChangesInALargeSet(t *testing.T) {
	const doctors = 100
	for gone := range int32(doctors) {
		for added := range int32(doctors) {
			got := oracle.Everyone(doctors).Without(added).Minus(oracle.Everyone(doctors).Without(gone))
			if want := (oracle.Set{gone}).Without(added); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}
