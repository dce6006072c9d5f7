package tables

import (
	"math"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// levelIn returns the rank that the layout gives the word in a cell.
func (t *table) levelIn(cell string) (rank int, isLevel bool) {
	if len(t.levels) == 0 {
		return 0, false
	}
	rank, isLevel = t.levels[foldID(cell)]
	return rank, isLevel
}

// readKey reads a rank or a score, and reports whether it makes the pair acceptable, as a blank or a 0 does not.
func (b *builder) readKey(t *table, row row, c int, order direction) (key float64, acceptable bool) {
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
			b.refuseNegative(t, row, c)
		}
		return order.key(float64(numberIn(cell))), true
	}
	if isPlaceholder(cell) {
		b.warnTakenAsBlank(t.cellPlace(row, c), cell)
		return 0, false
	}

	value := b.readNumber(t, row, c)
	if value < 0 {
		b.refuseNegative(t, row, c)
	}
	return order.key(value), value > 0
}

func (b *builder) refuseNegative(t *table, row row, c int) {
	b.fail(t.cellPlace(row, c),
		problem.OutOfRange.Says(`"{cell}" is negative; use 0 or a blank for unacceptable, and positive numbers otherwise`, t.cell(row, c)))
}

// readNumber reads a cell that must hold a number, and records a problem if it does not.
func (b *builder) readNumber(t *table, row row, c int) float64 {
	cell := t.cell(row, c)
	u := t.columns[c].use
	if rank, _ := t.levelIn(cell); rank > 0 && u == useScore && t.scoreOrder == lowerIsBetter {
		return float64(rank)
	}
	value, cause := parseNumber(cell, t.decimalCommas)
	if isOrder := u == useScore || u == useGrid ||
		u == usePairOrder; isOrder && cause != nil && !hasDigit(cell) && !t.columns[c].isMostlyNumbers() {
		cause.Advise("; "+wordsAsLevels, problem.Set("levels", ""))
	}
	if t.decimalCommas && mayGroupByPoint(cell) && !strings.Contains(cell, ",") {
		cause = problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands, in a table with decimal commas; `+
			"write it with a decimal comma, or with no mark", cell)
	}

	if cause != nil {
		b.fail(t.cellPlace(row, c), cause)
	}
	return value
}

// readSeatCount reads a text that must hold a number of seats, and records a problem at a place if it does not.
func (b *builder) readSeatCount(place problem.Place, text string) int32 {
	value, cause := parseNumber(text, false)
	switch {
	case mayGroupByPoint(text):
		b.fail(place, problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands; write it with no mark`, text))
	case cause != nil:
		b.fail(place, cause)
	case value < 0, !isWhole(value), value > math.MaxInt32:
		b.fail(place, problem.OutOfRange.Says(`"{cell}" is not a whole number of seats, 0 or more`, text))
	}
	return int32(value)
}
