package incremental

import (
	"math"
	"slices"
)

// cutoffs holds the strongest doctor rejected so far from each class, where a class is doctors who
// differ only in weight. Anyone weaker from that class would be rejected too. Late in a run that is
// nearly every newcomer, so this one comparison saves most of the work.
//
// The entries are those that weakestFirst makes.
type cutoffs []entry

// newCutoffs returns cutoffs that exclude nobody.
func newCutoffs(classes int) cutoffs {
	return slices.Repeat(cutoffs{{key: math.MinInt64}}, classes)
}

// excludes reports whether a newcomer is weaker than someone already rejected from their class.
func (c cutoffs) excludes(class int32, newcomer entry) bool { return newcomer.less(c[class]) }

// raise takes account of a rejection from a class.
func (c cutoffs) raise(class int32, rejected entry) {
	if c[class].less(rejected) {
		c[class] = rejected
	}
}
