package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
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

// findDirection decides which way some columns' numbers run. Where nothing says, it takes them as ranks
// with a warning if mayGuess is set and one of them is 1, and otherwise refuses.
func (r *reader) findDirection(t *table, columns []int, header words, mayGuess bool) direction {
	var cells []string
	for _, c := range columns {
		cells = append(cells, t.columns[c].smallSample()...)
	}
	if mostPass(cells, isPlace) {
		return lowerIsBetter
	}

	// The option is meant for matrices, so a table of pairs goes by its own header first.
	stated := r.options.GetMatrix()
	headerDecides := header.has(rankWords) != header.has(scoreWords)
	headerOverrides := headerDecides && t.hasPairs()
	if stated != pb.TableOptions_MATRIX_UNSPECIFIED && !headerOverrides {
		if stated == pb.TableOptions_MATRIX_SCORES {
			return higherIsBetter
		}
		return lowerIsBetter
	}
	if headerDecides {
		if header.has(scoreWords) {
			return higherIsBetter
		}
		return lowerIsBetter
	}

	if slices.ContainsFunc(cells, isBetweenZeroAndOne) { // No rank is below 1.
		return higherIsBetter
	}

	place := t.headerPlace(columns[0])
	hasOne := slices.ContainsFunc(cells, func(cell string) bool { return foldID(cell) == "1" })
	if mayGuess && hasOne {
		r.guess(place, problem.OrderGuessed.Says("its numbers are taken as ranks, with 1 the best").
			Advise("; if they are scores, say so (--matrix scores)", problem.Set("order", "scores")))
		return lowerIsBetter
	}
	r.fail(place, problem.NoOrder.Says("cannot tell whether a higher or a lower number is better").
		Advise("; say which with --matrix scores or --matrix ranks, or for this table alone with `order` "+inLayout, problem.Set("order", "")))
	return undecided
}

func isBetweenZeroAndOne(cell string) bool {
	value, ok := asNumber(cell)
	return ok && 0 < value && value < 1
}

// levelIn returns the rank that the layout gives the word in a cell.
func (t *table) levelIn(cell string) (rank int, isLevel bool) {
	if len(t.levels) == 0 {
		return 0, false
	}
	rank, isLevel = t.levels[foldID(cell)]
	return rank, isLevel
}

// readKey reads a rank or a score, and reports whether it makes the pair acceptable, as a blank or a 0 does not.
func (r *reader) readKey(t *table, row row, c int, order direction) (key float64, acceptable bool) {
	cell := t.cell(row, c)
	if isBlank(cell) {
		return 0, false
	}
	if rank, isLevel := t.levelIn(cell); isLevel {
		return float64(rank), rank > 0
	}
	if place := placeIn(cell); place > 0 && order != higherIsBetter {
		return float64(place), true
	}
	if t.columns[c].labelled && isLabelledNumber(cell) {
		if negativeAmongWords.MatchString(cell) {
			r.refuseNegative(t, row, c)
		}
		return order.key(float64(numberIn(cell))), true
	}
	if isPlaceholder(cell) {
		r.warnTakenAsBlank(t, t.cellPlace(row, c), cell)
		return 0, false
	}

	value := r.readNumber(t, row, c)
	if value < 0 {
		r.refuseNegative(t, row, c)
	}
	return order.key(value), value > 0
}

func (r *reader) refuseNegative(t *table, row row, c int) {
	r.fail(t.cellPlace(row, c),
		problem.OutOfRange.Says(`"{cell}" is negative; use 0 or a blank for unacceptable, and positive numbers otherwise`, t.cell(row, c)))
}
