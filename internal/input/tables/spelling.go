package tables

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// trim drops spaces, visible or not, from both ends.
func trim(cell string) string {
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	return strings.TrimFunc(cell, func(char rune) bool {
		return unicode.IsSpace(char) || char == byteOrderMark || char == zeroWidthSpace
	})
}

func isBlank(cell string) bool { return trim(cell) == "" }

// collapseSpaces leaves one space between words, and none at the ends.
func collapseSpaces(text string) string { return strings.Join(strings.Fields(text), " ") }

var (
	// wholeAsDecimal matches a whole number that a program has written as 7.0 or 7,00.
	wholeAsDecimal = regexp.MustCompile(`^(\d+)[.,]0{1,2}$`)
	// forcedText matches ="007" and '007, by which a spreadsheet is told to leave a cell alone.
	forcedText = regexp.MustCompile(`^(?:="(.*)"|'([-+=@\d].*))$`)
)

// cleanID returns an id as it would have been typed, without what a program added in saving it.
func cleanID(cell string) string {
	id := norm.NFC.String(trim(cell))

	// These tests spare most cells the slower patterns.
	if strings.HasSuffix(id, "0") {
		id = wholeAsDecimal.ReplaceAllString(id, "$1")
	}
	if strings.HasPrefix(id, "=") || strings.HasPrefix(id, "'") {
		id = forcedText.ReplaceAllString(id, "$1$2")
	}
	return id
}

// plainPunctuation undoes the curly quotes and long dashes that editors put in as people type.
var plainPunctuation = strings.NewReplacer("’", "'", "‘", "'", "–", "-", "—", "-")

// foldID returns what is left of an id when letter case, width, spacing and leading zeros are set aside.
func foldID(cell string) string {
	id := cleanID(cell)
	if strings.ContainsFunc(id, func(char rune) bool { return char > unicode.MaxASCII }) {
		id = width.Fold.String(id)
		id = cases.Fold().String(id)
		id = plainPunctuation.Replace(id)
	}

	onlyDigits := id != "" && strings.Trim(id, "0123456789") == ""
	if onlyDigits {
		return cmp.Or(strings.TrimLeft(id, "0"), "0")
	}
	return collapseSpaces(strings.ToLower(id))
}

var digitRun = regexp.MustCompile(`\d+`)

// maskNumbers makes texts that differ only in their numbers look the same.
func maskNumbers(text string) string { return digitRun.ReplaceAllString(text, "#") }

// sameSeries reports whether two ids hold numbers and differ in nothing else, as S1 and S2 do.
func sameSeries(a, b string) bool {
	masked := maskNumbers(a)
	return masked != a && masked == maskNumbers(b)
}

// isPlaceholder reports whether a cell is a way of saying that it is blank.
func isPlaceholder(cell string) bool {
	switch foldID(cell) {
	case "-", "--", "n/a", "na", "none", "null", "nan":
		return true
	default:
		return false
	}
}

// cutLabel makes a text fit to be a label.
func cutLabel(text string) string {
	const maxBytes = 1024
	text = collapseSpaces(text)
	return strings.ToValidUTF8(text[:min(len(text), maxBytes)], "")
}
