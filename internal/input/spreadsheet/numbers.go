package spreadsheet

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/matchd/matchd/internal/input/invalid"
)

// This file reads a preference that is a number, in a row for each pair or a column for each option.

var (
	onlyPlace  = regexp.MustCompile(`(?i)^#\d+$|^\d+[.°º)]$|^\d+(st|nd|rd|th|e|er|[eè]re|[eè]me)(\s|$)`)
	amongWords = regexp.MustCompile(`^\D*(\d+)\D*$`)
)

// numberIn returns the one number in a text such as "4 stars", or 0.
func numberIn(cell string) (n int) {
	if parts := amongWords.FindStringSubmatch(cell); parts != nil {
		n, _ = strconv.Atoi(parts[1])
	}
	return n
}

// placeIn returns 2 for "2nd", "second" or "choice 2", and 0 for a plain number or any other text.
func placeIn(cell string) int {
	if isNumber(cell) {
		return 0
	}
	w := wordsOf(cell)
	if onlyPlace.MatchString(trim(cell)) || w.has(choiceWords) && numberIn(cell) > 0 {
		return numberIn(cell)
	}
	return slices.DeleteFunc(w, isNumber).ordinal()
}

var (
	plainNumber    = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	groupedByComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	withComma      = regexp.MustCompile(`^[-+]?\d+,\d+$`)
)

func showsDecimalComma(cell string) bool {
	return strings.Contains(cell, ",") && withComma.MatchString(trim(cell)) && !groupedByComma.MatchString(trim(cell))
}

// parseNumber reads a number with either decimal mark, or says why it cannot. One such as 1,234
// is a decimal only if the table has decimal commas elsewhere.
func parseNumber(cell string, decimalCommas bool) (value float64, cause string) {
	text := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) && r != ' ' {
			return -1
		}
		return r
	}, trim(strings.TrimSuffix(width.Fold.String(cleanID(cell)), "%")))
	switch marks := strings.Count(text, ",") + strings.Count(text, "."); {
	case marks > 1 && groupedByComma.MatchString(text):
		text = strings.ReplaceAll(text, ",", "")
	case marks > 1 && groupedByPoint.MatchString(text):
		text = strings.ReplaceAll(text, ".", "")
	case marks == 1 && !decimalCommas && groupedByComma.MatchString(text):
		return 0, invalid.Quote(cell) + " could be a decimal or thousands; write it with a decimal point, or with no mark"
	}
	text = strings.Replace(text, ",", ".", 1)
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || !plainNumber.MatchString(text) {
		return 0, invalid.Quote(cell) + " is not a number"
	}
	return value, ""
}

func hasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

func isNumber(cell string) bool {
	if !hasDigit(cell) {
		return false
	}
	_, cause := parseNumber(cell, true)
	return cause == ""
}

// readNumber reads a cell that must hold one.
func (r *reader) readNumber(t *table, row row, c int) float64 {
	cell := t.cell(row, c)
	value, cause := parseNumber(cell, t.decimalCommas)
	if t.decimalCommas && strings.Count(cell, ".") == 1 && !strings.Contains(cell, ",") && groupedByPoint.MatchString(trim(cell)) {
		cause = invalid.Quote(cell) + " could be a decimal or thousands, in a table with decimal commas; write it with a decimal comma, or with no mark"
	}
	if cause != "" {
		r.fail(t.cellPlace(row, c), cause)
	}
	return value
}

// readSeatCount reads a number of seats.
func (r *reader) readSeatCount(place, cell string) *int32 {
	value, cause := parseNumber(cell, false)
	switch {
	case groupedByPoint.MatchString(trim(cell)) && strings.Count(cell, ".") == 1:
		cause = invalid.Quote(cell) + " could be a decimal or thousands; write it with no mark"
	case cause == "" && (value < 0 || value != math.Trunc(value) || value > math.MaxInt32):
		cause = invalid.Quote(cell) + " is not a whole number of seats, 0 or more"
	}
	if cause != "" {
		r.fail(place, cause)
	}
	return new(int32(value))
}
