package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// The algorithms of Deng, Panigrahi and Waggoner, as printed: one query at a time.

// algorithm1 is the choice function: reject doctors until the set verifies.
func (d *descent) algorithm1(x oracle.Set) oracle.Set {
	for !d.verify(x) {
		x = x.Without(d.algorithm2(x))
	}
	return x
}

// algorithm2 finds a doctor to reject from a set that fails: the one missing from the best neighbour
// of an almost-optimal subset. If several neighbours are best, reject applies the rules for ties.
func (d *descent) algorithm2(x oracle.Set) int32 {
	a := d.algorithm3(x)
	weakest := []int32{a[0]}
	for _, v := range a[1:] {
		if order := d.compare(a.Without(v), a.Without(weakest[0])); order > 0 {
			weakest = []int32{v}
		} else if order == 0 {
			weakest = append(weakest, v)
		}
	}
	return d.reject(a, weakest)
}

// algorithm3 finds an almost-optimal subset of a set that fails: one whose neighbours all verify.
func (d *descent) algorithm3(a oracle.Set) oracle.Set {
	for {
		i := slices.IndexFunc(a, func(v int32) bool { return !d.verify(a.Without(v)) })
		if i < 0 {
			return a
		}
		a = a.Without(a[i])
	}
}
