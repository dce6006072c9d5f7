package spreadsheet

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/matchd/matchd/internal/input/invalid"
)

// keySet is a set of folded ids.
type keySet map[string]bool

func (s keySet) holds(cell string) bool { return s[fold(cell)] }

// names reports whether some tokens hold an id, whole or in the pieces that a list would cut it into.
func (s keySet) names(id string) bool {
	return s.holds(id) || strings.ContainsFunc(id, isListMark) && share(strings.FieldsFunc(id, isListMark), s.holds) == 1
}

// trim drops spaces, visible or not, from both ends.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

var (
	wholeAsDecimal = regexp.MustCompile(`^(\d+)[.,]0{1,2}$`)
	forcedText     = regexp.MustCompile(`^(?:="(.*)"|'([-+=@\d].*))$`) // how spreadsheets are told to leave a cell alone
)

// tidy returns an id as it would have been typed.
func tidy(cell string) string {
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

// fold returns what is left of an id when letter case, width, spacing and leading zeros are set aside.
func fold(cell string) string {
	id := tidy(cell)
	if strings.ContainsFunc(id, func(r rune) bool { return r > unicode.MaxASCII }) {
		id = plainMarks.Replace(cases.Fold().String(width.Fold.String(id)))
	}
	if id != "" && strings.Trim(id, "0123456789") == "" {
		return cmp.Or(strings.TrimLeft(id, "0"), "0")
	}
	return strings.Join(strings.Fields(strings.ToLower(id)), " ")
}

var digitRun = regexp.MustCompile(`\d+`)

// shape makes ids that differ only in their numbers look the same.
func shape(id string) string { return digitRun.ReplaceAllString(id, "#") }

// sameSeries reports whether two ids differ only in their numbers.
func sameSeries(a, b string) bool { return shape(a) == shape(b) && shape(a) != a }

// isPlaceholder reports whether a cell is a way of saying that it is blank.
func isPlaceholder(cell string) bool {
	switch fold(cell) {
	case "-", "--", "n/a", "na", "none", "null", "nan":
		return true
	default:
		return false
	}
}

var (
	number         = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	grouped        = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	withComma      = regexp.MustCompile(`^[-+]?\d+,\d+$`)
)

func showsDecimalComma(cell string) bool {
	return strings.Contains(cell, ",") && withComma.MatchString(trim(cell)) && !grouped.MatchString(trim(cell))
}

// parseNumber reads a number with either decimal mark, or says why it cannot. One such as 1,234
// is a decimal only if the table has decimal commas elsewhere.
func parseNumber(cell string, decimalCommas bool) (value float64, cause string) {
	text := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) && r != ' ' {
			return -1
		}
		return r
	}, trim(strings.TrimSuffix(width.Fold.String(tidy(cell)), "%")))
	switch marks := strings.Count(text, ",") + strings.Count(text, "."); {
	case marks > 1 && grouped.MatchString(text):
		text = strings.ReplaceAll(text, ",", "")
	case marks > 1 && groupedByPoint.MatchString(text):
		text = strings.ReplaceAll(text, ".", "")
	case marks == 1 && !decimalCommas && grouped.MatchString(text):
		return 0, invalid.Quote(cell) + " could be a decimal or thousands; write it with a decimal point, or with no mark"
	}
	text = strings.Replace(text, ",", ".", 1)
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || !number.MatchString(text) {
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

// number reads a cell that must hold one.
func (r *reader) number(t *table, row row, c int) float64 {
	cell := t.cell(row, c)
	value, cause := parseNumber(cell, t.decimalCommas)
	if t.decimalCommas && strings.Count(cell, ".") == 1 && !strings.Contains(cell, ",") && groupedByPoint.MatchString(trim(cell)) {
		cause = invalid.Quote(cell) + " could be a decimal or thousands, in a table with decimal commas; write it with a decimal comma, or with no mark"
	}
	if cause != "" {
		r.fail(t.at(row, c), cause)
	}
	return value
}

// count reads a number of seats.
func (r *reader) count(place, cell string) *int32 {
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
