package spell

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/problem"
)

var (
	plainNumber    = pattern.Lazy(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`) // 1234.5 or 1e3
	groupedByComma = pattern.Lazy(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)    // 1,234.5
	groupedByPoint = pattern.Lazy(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)    // 1.234,5
	withOneComma   = pattern.Lazy(`^[-+]?\d+,\d+$`)                          // 1,5 or 1,234
)

// ShowsDecimalComma reports whether a cell is a number whose comma cannot be one between thousands.
func ShowsDecimalComma(cell string) bool {
	if !strings.Contains(cell, ",") {
		return false
	}
	text := Trim(cell)
	return withOneComma().MatchString(text) && !groupedByComma().MatchString(text)
}

// ParseNumber reads a number with either decimal mark, or says why it cannot. One such as 1,234
// is a decimal if decimalCommas is set, and is otherwise refused as ambiguous.
func ParseNumber(cell string, decimalCommas bool) (value float64, cause *problem.Problem) {
	text := width.Fold.String(Clean(cell))
	text = Trim(strings.TrimSuffix(text, "%"))
	text = strings.Map(dropSpecialSpace, text)

	marks := strings.Count(text, ",") + strings.Count(text, ".")
	switch {
	case marks > 1 && groupedByComma().MatchString(text):
		text = strings.ReplaceAll(text, ",", "")
	case marks > 1 && groupedByPoint().MatchString(text):
		text = strings.ReplaceAll(text, ".", "")
	case marks == 1 && !decimalCommas && groupedByComma().MatchString(text):
		return 0, problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands; write it with a decimal point, or with no mark`, cell)
	}
	text = strings.Replace(text, ",", ".", 1)

	// ParseFloat alone would also accept the likes of "NaN" and "0x1p4".
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || !plainNumber().MatchString(text) {
		return 0, problem.NotANumber.Says(`"{cell}" is not a number`, cell)
	}
	return value, nil
}

// dropSpecialSpace has strings.Map drop the no-break and thin spaces that some languages put between thousands.
// A plain space stays, because "1 2 3" is a list.
func dropSpecialSpace(char rune) rune {
	if unicode.IsSpace(char) && char != ' ' {
		return -1
	}
	return char
}

// AsNumber reads a number for a heuristic, to which an ambiguous one is as good as any other.
func AsNumber(cell string) (value float64, ok bool) {
	value, cause := ParseNumber(cell, true)
	return value, cause == nil
}

// HasDigit reports whether a cell has a digit of any script.
func HasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

// IsNumber reports whether a cell is a number, with either decimal mark.
func IsNumber(cell string) bool {
	if !HasDigit(cell) {
		return false
	}
	_, ok := AsNumber(cell)
	return ok
}

// IsWhole reports whether a number has no fraction.
func IsWhole(value float64) bool { return value == math.Trunc(value) }

// MayGroupByPoint reports whether a cell's only point could stand between thousands, as in 1.234.
func MayGroupByPoint(cell string) bool {
	return strings.Count(cell, ".") == 1 && groupedByPoint().MatchString(Trim(cell))
}

var (
	// PlaceInDigits matches the likes of "#2", "2.", "2nd" and "2ème choix".
	PlaceInDigits = pattern.Lazy(`(?i)^#\d+$|^\d+[.°º)]$|^\d+(st|nd|rd|th|e|er|[eè]re|[eè]me)(\s|$)`)
	// numberAmongWords matches a text with exactly one run of digits, and captures it.
	numberAmongWords = pattern.Lazy(`^\D*(\d+)\D*$`)
	// NegativeAmongWords matches the likes of "-1 dislike" and "Dislike (-1)", but not "Level-1".
	NegativeAmongWords = pattern.Lazy(`(^|[\s(\[])[-−–]\d`)
)

// NumberIn returns the one number in a text such as "4 stars", or 0.
func NumberIn(cell string) int {
	match := numberAmongWords().FindStringSubmatch(cell)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1]) // Digits can only be out of range, which gives the largest int.
	return number
}

// IsLabelledNumber reports whether a cell is a number other than 0 with words, such as "4 stars".
func IsLabelledNumber(cell string) bool { return !IsNumber(cell) && NumberIn(cell) > 0 }

// IsSmallNumber reports whether a whole number is as short as ranks and seats usually are.
func IsSmallNumber(number string) bool {
	const maxDigits = 2
	return len(Clean(number)) <= maxDigits
}
