package layout

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Direction says which way the numbers in a grid, a table of pairs or a shared score run.
type Direction pb.TableLayout_Order

// The directions.
const (
	Undecided      = Direction(pb.TableLayout_ORDER_UNSPECIFIED)
	LowerIsBetter  = Direction(pb.TableLayout_ORDER_RANKS)
	HigherIsBetter = Direction(pb.TableLayout_ORDER_SCORES)
)

func (d Direction) isKnown() bool { return d == LowerIsBetter || d == HigherIsBetter }

func (d Direction) String() string {
	if d == HigherIsBetter {
		return "scores (higher is better)"
	}
	return "ranks (lower is better)"
}

// Key turns a number into the key of a preference, of which the lower is always the better.
func (d Direction) Key(value float64) float64 {
	if d == HigherIsBetter {
		return -value
	}
	return value
}

// WordsAsLevels says how to use words such as "high" and "low" for numbers.
const WordsAsLevels = "words can stand for ranks if you list them, best first, as `levels` " + InLayout

// HasLevels reports whether words stand for a table's numbers.
func (t *Table) HasLevels() bool { return slices.Contains(slices.Collect(maps.Values(t.Levels)), 1) }
