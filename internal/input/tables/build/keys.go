package build

import (
	"math"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// levelIn returns the rank that the layout gives the word in a cell.
func levelIn(t *layout.Table, cell string) (rank int, isLevel bool) {
	if len(t.Levels) == 0 {
		return 0, false
	}
	rank, isLevel = t.Levels[spell.Fold(cell)]
	return rank, isLevel
}

// readKey reads a rank or a score, and reports whether it makes the pair acceptable, as a blank or a 0 does not.
func (b *builder) readKey(t *layout.Table, row load.Row, c int, order layout.Direction) (key float64, acceptable bool) {
	cell := t.Cell(row, c)
	if spell.IsBlank(cell) {
		return 0, false
	}
	if rank, isLevel := levelIn(t, cell); isLevel {
		return float64(rank), rank > 0
	}
	if place := vocab.PlaceIn(cell); place > 0 && order != layout.HigherIsBetter {
		return float64(place), true
	}
	if t.Columns[c].Labelled && spell.IsLabelledNumber(cell) {
		if spell.NegativeAmongWords().MatchString(cell) {
			b.refuseNegative(t, row, c)
		}
		return order.Key(float64(spell.NumberIn(cell))), true
	}
	if spell.IsPlaceholder(cell) {
		b.WarnTakenAsBlank(t.CellPlace(row, c), cell)
		return 0, false
	}

	value := b.readNumber(t, row, c)
	if value < 0 {
		b.refuseNegative(t, row, c)
	}
	return order.Key(value), value > 0
}

func (b *builder) refuseNegative(t *layout.Table, row load.Row, c int) {
	b.Fail(t.CellPlace(row, c),
		problem.OutOfRange.Says(`"{cell}" is negative; use 0 or a blank for unacceptable, and positive numbers otherwise`, t.Cell(row, c)))
}

// readNumber reads a cell that must hold a number, and records a problem if it does not.
func (b *builder) readNumber(t *layout.Table, row load.Row, c int) float64 {
	cell := t.Cell(row, c)
	u := t.Columns[c].Use
	if rank, _ := levelIn(t, cell); rank > 0 && u == layout.UseScore && t.ScoreOrder == layout.LowerIsBetter {
		return float64(rank)
	}
	value, cause := spell.ParseNumber(cell, t.DecimalCommas)
	if isOrder := u == layout.UseScore || u == layout.UseGrid ||
		u == layout.UsePairOrder; isOrder && cause != nil && !spell.HasDigit(cell) && !t.Columns[c].IsMostlyNumbers() {
		cause.Advise("; "+layout.WordsAsLevels, problem.Set("levels", ""))
	}
	if t.DecimalCommas && spell.MayGroupByPoint(cell) && !strings.Contains(cell, ",") {
		cause = problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands, in a table with decimal commas; `+
			"write it with a decimal comma, or with no mark", cell)
	}

	if cause != nil {
		b.Fail(t.CellPlace(row, c), cause)
	}
	return value
}

// readSeatCount reads a text that must hold a number of seats, and records a problem at a place if it does not.
func (b *builder) readSeatCount(place problem.Place, text string) int32 {
	value, cause := spell.ParseNumber(text, false)
	switch {
	case spell.MayGroupByPoint(text):
		b.Fail(place, problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands; write it with no mark`, text))
	case cause != nil:
		b.Fail(place, cause)
	case value < 0, !spell.IsWhole(value), value > math.MaxInt32:
		b.Fail(place, problem.OutOfRange.Says(`"{cell}" is not a whole number of seats, 0 or more`, text))
	}
	return int32(value)
}
