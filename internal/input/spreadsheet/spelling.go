package spreadsheet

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
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

var (
	wholeAsDecimal = regexp.MustCompile(`^(\d+)[.,]0{1,2}$`)
	forcedText     = regexp.MustCompile(`^(?:="(.*)"|'([-+=@\d].*))$`) // how spreadsheets are told to leave a cell alone
)

// cleanID returns an id as it would have been typed.
func cleanID(cell string) string {
	id := norm.NFC.String(trim(cell))
	if strings.HasSuffix(id, "0") {
		id = wholeAsDecimal.ReplaceAllString(id, "$1")
	}
	if strings.HasPrefix(id, "=") || strings.HasPrefix(id, "'") {
		id = forcedText.ReplaceAllString(id, "$1$2")
	}
	return id
}

var plainMarks = strings.NewReplacer("’", "'", "‘", "'", "–", "-", "—", "-")

// foldID returns what is left of an id when letter case, width, spacing and leading zeros are set aside.
func foldID(cell string) string {
	id := cleanID(cell)
	if strings.ContainsFunc(id, func(r rune) bool { return r > unicode.MaxASCII }) {
		id = plainMarks.Replace(cases.Fold().String(width.Fold.String(id)))
	}
	if id != "" && strings.Trim(id, "0123456789") == "" {
		return cmp.Or(strings.TrimLeft(id, "0"), "0")
	}
	return strings.Join(strings.Fields(strings.ToLower(id)), " ")
}

var digitRun = regexp.MustCompile(`\d+`)

// maskNumbers makes ids that differ only in their numbers look the same.
func maskNumbers(id string) string { return digitRun.ReplaceAllString(id, "#") }

// sameSeries reports whether two ids differ only in their numbers.
func sameSeries(a, b string) bool { return maskNumbers(a) == maskNumbers(b) && maskNumbers(a) != a }

// isPlaceholder reports whether a cell is a way of saying that it is blank.
func isPlaceholder(cell string) bool {
	switch foldID(cell) {
	case "-", "--", "n/a", "na", "none", "null", "nan":
		return true
	default:
		return false
	}
}
