package tables

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/matchd/matchd/internal/problem"
)

var (
	plainNumber    = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`) // 1234.5 or 1e3
	groupedByComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)    // 1,234.5
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)    // 1.234,5
	withOneComma   = regexp.MustCompile(`^[-+]?\d+,\d+$`)                          // 1,5 or 1,234
)

// showsDecimalComma reports whether a cell is a number whose comma cannot be one between thousands.
func showsDecimalComma(cell string) bool {
	if !strings.Contains(cell, ",") {
		return false
	}
	text := trim(cell)
	return withOneComma.MatchString(text) && !groupedByComma.MatchString(text)
}

// parseNumber reads a number with either decimal mark, or says why it cannot. One such as 1,234
// is a decimal if decimalCommas is set, and is otherwise refused as ambiguous.
func parseNumber(cell string, decimalCommas bool) (value float64, cause *problem.Problem) {
	text := width.Fold.String(cleanID(cell))
	text = trim(strings.TrimSuffix(text, "%"))
	text = strings.Map(dropSpecialSpace, text)

	marks := strings.Count(text, ",") + strings.Count(text, ".")
	switch {
	case marks > 1 && groupedByComma.MatchString(text):
		text = strings.ReplaceAll(text, ",", "")
	case marks > 1 && groupedByPoint.MatchString(text):
		text = strings.ReplaceAll(text, ".", "")
	case marks == 1 && !decimalCommas && groupedByComma.MatchString(text):
		return 0, problem.AmbiguousNumber.Says(`"{cell}" could be a decimal or thousands; write it with a decimal point, or with no mark`, cell)
	}
	text = strings.Replace(text, ",", ".", 1)

	// ParseFloat alone would also accept the likes of "NaN" and "0x1p4".
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || !plainNumber.MatchString(text) {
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

// asNumber reads a number for a heuristic, to which an ambiguous one is as good as any other.
func asNumber(cell string) (value float64, ok bool) {
	value, cause := parseNumber(cell, true)
	return value, cause == nil
}

func hasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

func isNumber(cell string) bool {
	if !hasDigit(cell) {
		return false
	}
	_, ok := asNumber(cell)
	return ok
}

func isWhole(value float64) bool { return value == math.Trunc(value) }

// mayGroupByPoint reports whether a cell's only point could stand between thousands, as in 1.234.
func mayGroupByPoint(cell string) bool {
	return strings.Count(cell, ".") == 1 && groupedByPoint.MatchString(trim(cell))
}

var (
	// placeInDigits matches the likes of "#2", "2.", "2nd" and "2ème choix".
	placeInDigits = regexp.MustCompile(`(?i)^#\d+$|^\d+[.°º)]$|^\d+(st|nd|rd|th|e|er|[eè]re|[eè]me)(\s|$)`)
	// numberAmongWords matches a text with exactly one run of digits, and captures it.
	numberAmongWords = regexp.MustCompile(`^\D*(\d+)\D*$`)
	// negativeAmongWords matches the likes of "-1 dislike" and "Dislike (-1)", but not "Level-1".
	negativeAmongWords = regexp.MustCompile(`(^|[\s(\[])[-−–]\d`)
)

// numberIn returns the one number in a text such as "4 stars", or 0.
func numberIn(cell string) int {
	match := numberAmongWords.FindStringSubmatch(cell)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1]) // Digits can only be out of range, which gives the largest int.
	return number
}

// isLabelledNumber reports whether a cell is a number other than 0 with words, such as "4 stars".
func isLabelledNumber(cell string) bool { return !isNumber(cell) && numberIn(cell) > 0 }

// isSmallNumber reports whether a whole number is as short as ranks and seats usually are.
func isSmallNumber(number string) bool {
	const maxDigits = 2
	return len(cleanID(number)) <= maxDigits
}
