// Package spell reads one cell as an id or a number, whatever a person or a program did to its spelling.
package spell

import (
	"cmp"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/matchd/matchd/internal/input/tables/pattern"
)

// Trim drops spaces, visible or not, from both ends.
func Trim(cell string) string {
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	return strings.TrimFunc(cell, func(char rune) bool {
		return unicode.IsSpace(char) || char == byteOrderMark || char == zeroWidthSpace
	})
}

// IsBlank reports whether a cell has nothing but spaces, visible or not.
func IsBlank(cell string) bool { return Trim(cell) == "" }

// CollapseSpaces leaves one space between words, and none at the ends.
func CollapseSpaces(text string) string { return strings.Join(strings.Fields(text), " ") }

var (
	// wholeAsDecimal matches a whole number that a program has written as 7.0 or 7,00.
	wholeAsDecimal = pattern.Lazy(`^(\d+)[.,]0{1,2}$`)
	// forcedText matches ="007" and '007, by which a spreadsheet is told to leave a cell alone.
	forcedText = pattern.Lazy(`^(?:="(.*)"|'([-+=@\d].*))$`)
)

// Clean returns an id as it would have been typed, without what a program added in saving it.
func Clean(cell string) string {
	id := norm.NFC.String(Trim(cell))

	// These tests spare most cells the slower patterns.
	if strings.HasSuffix(id, "0") {
		id = wholeAsDecimal().ReplaceAllString(id, "$1")
	}
	if strings.HasPrefix(id, "=") || strings.HasPrefix(id, "'") {
		id = forcedText().ReplaceAllString(id, "$1$2")
	}
	return id
}

// plainPunctuation undoes the curly quotes and long dashes that editors put in as people type.
var plainPunctuation = strings.NewReplacer("’", "'", "‘", "'", "–", "-", "—", "-")

// Fold returns what is left of an id when letter case, width, spacing and leading zeros are set aside.
func Fold(cell string) string {
	id := Clean(cell)
	if strings.ContainsFunc(id, func(char rune) bool { return char > unicode.MaxASCII }) {
		id = width.Fold.String(id)
		id = cases.Fold().String(id)
		id = plainPunctuation.Replace(id)
	}

	onlyDigits := id != "" && strings.Trim(id, "0123456789") == ""
	if onlyDigits {
		return cmp.Or(strings.TrimLeft(id, "0"), "0")
	}
	return CollapseSpaces(strings.ToLower(id))
}

var digitRun = pattern.Lazy(`\d+`)

// MaskNumbers makes texts that differ only in their numbers look the same.
func MaskNumbers(text string) string { return digitRun().ReplaceAllString(text, "#") }

// SameSeries reports whether two ids hold numbers and differ in nothing else, as S1 and S2 do.
func SameSeries(a, b string) bool {
	masked := MaskNumbers(a)
	return masked != a && masked == MaskNumbers(b)
}

// IsPlaceholder reports whether a cell is a way of saying that it is blank.
func IsPlaceholder(cell string) bool {
	switch Fold(cell) {
	case "-", "--", "n/a", "na", "none", "null", "nan":
		return true
	default:
		return false
	}
}

// CutLabel makes a text fit to be a label.
func CutLabel(text string) string {
	const maxBytes = 1024
	text = CollapseSpaces(text)
	return strings.ToValidUTF8(text[:min(len(text), maxBytes)], "")
}
