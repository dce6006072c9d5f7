package tables

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// direction says which way the numbers in a grid, a table of pairs or a shared score run.
type direction pb.TableLayout_Order

const (
	undecided      = direction(pb.TableLayout_ORDER_UNSPECIFIED)
	lowerIsBetter  = direction(pb.TableLayout_ORDER_RANKS)
	higherIsBetter = direction(pb.TableLayout_ORDER_SCORES)
)

func (d direction) isKnown() bool { return d == lowerIsBetter || d == higherIsBetter }

func (d direction) String() string {
	if d == higherIsBetter {
		return "scores (higher is better)"
	}
	return "ranks (lower is better)"
}

// key turns a number into the key of a preference, of which the lower is always the better.
func (d direction) key(value float64) float64 {
	if d == higherIsBetter {
		return -value
	}
	return value
}

// wordsAsLevels says how to use words such as "high" and "low" for numbers.
const wordsAsLevels = "words can stand for ranks if you list them, best first, as `levels` " + inLayout

// hasLevels reports whether words stand for a table's numbers.
func (t *table) hasLevels() bool { return slices.Contains(slices.Collect(maps.Values(t.levels)), 1) }
