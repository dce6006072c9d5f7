package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// The algorithms of Deng, Panigrahi and Waggoner, as printed: one query at a time. The letters are the
// paper's: x is a set of doctors, a is an almost-optimal set, and v is a doctor.

// algorithm1 is the choice function C: it rejects doctors until the set verifies.
func (d *descent) algorithm1(x oracle.Set) oracle.Set {
	for !d.verify(x) {
		v := d.algorithm2(x)
		x = x.Without(v)
	}
	return x
}

// algorithm2 is I, which finds a doctor to reject from a set that fails: the one missing from the best
// neighbour of an almost-optimal subset. If several neighbours are best, reject applies the rules for ties.
func (d *descent) algorithm2(x oracle.Set) int32 {
	a := d.algorithm3(x)
	weakest := []int32{a[0]}
	for _, v := range a[1:] {
		if !d.active() {
			break
		}
		order := d.compare(a.Without(v), a.Without(weakest[0]))
		if order > 0 {
			weakest = []int32{v}
		} else if order == 0 {
			weakest = append(weakest, v)
		}
	}
	return d.reject(a, weakest)
}

// algorithm3 is M, which finds an almost-optimal subset of a set that fails: it moves to a neighbour
// that fails, until every neighbour verifies.
func (d *descent) algorithm3(x oracle.Set) oracle.Set {
	a := x
	for {
		i := slices.IndexFunc(a, func(v int32) bool { return d.active() && !d.verify(a.Without(v)) })
		if i < 0 {
			return a
		}
		a = a.Without(a[i])
	}
}
