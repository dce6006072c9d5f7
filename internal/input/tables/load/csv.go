package load

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// separators holds the characters that may stand between cells.
var separators = map[pb.TableLayout_Separator]rune{
	pb.TableLayout_SEPARATOR_COMMAS:     ',',
	pb.TableLayout_SEPARATOR_SEMICOLONS: ';',
	pb.TableLayout_SEPARATOR_TABS:       '\t',
	pb.TableLayout_SEPARATOR_BARS:       '|',
}

// separatorOf returns a character's name in a layout, which is unspecified if it is no separator.
func separatorOf(char rune) pb.TableLayout_Separator {
	for name, separator := range separators {
		if separator == char {
			return name
		}
	}
	return pb.TableLayout_SEPARATOR_UNSPECIFIED
}

// loadText returns the tables in a text file, whatever its encoding: the given one, unless its format holds a whole market.
func (l *Tables) loadText(t *Source, data []byte) ([]*Source, error) {
	l.bytesRead += int64(len(data))
	if err := l.limits.ImportBytes.Check(l.bytesRead); err != nil {
		return nil, err
	}
	text, err := l.toUTF8(t, data)
	if err != nil {
		return nil, err
	}
	text = NormaliseLineEndings(text)
	if err := l.limits.Entries.Check(l.cellsRead + int64(bytes.Count(text, []byte("\n")))); err != nil {
		return nil, err
	}

	tables, err := l.prefLibTables(t.File, text)
	if tables == nil && err == nil {
		tables, err = glasgowTables(t.File, text)
	}
	if err != nil {
		return nil, err
	}
	if tables == nil {
		tables = []*Source{t}
		if err := l.splitIntoCells(t, text); err != nil {
			return nil, err
		}
	}
	for _, t := range tables {
		if err := l.finishLoading(t, len(data)); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// splitIntoCells fills a table with the rows of a text.
func (l *Tables) splitIntoCells(t *Source, text []byte) (err error) {
	stated := EntryFor(l.options.GetLayout(), t).GetSeparator()
	if stated == pb.TableLayout_SEPARATOR_SPACES {
		return l.splitAtSpaces(t, linesOf(text))
	}
	separator, text, hinted := cutSeparatorHint(text)
	switch {
	case separators[stated] != 0:
		separator = separators[stated]
	case !hinted && (bytes.HasPrefix(text, []byte(resultByDoctorHeader)) || bytes.HasPrefix(text, []byte(resultByHospitalHeader))):
		separator = ','
	case !hinted:
		separator = findSeparator(text)
	}
	if separator != ',' {
		t.Separator = separatorOf(separator)
	}

	// Counting the separators refuses a file with too many cells before they take up memory.
	marks := bytes.Count(text, []byte{byte(separator)})
	if err := l.limits.Entries.Check(l.cellsRead + int64(marks)); err != nil {
		return err
	}

	t.AllRows, err = parseAllRows(text, separator)
	if parseError, failed := errors.AsType[*csv.ParseError](err); failed {
		return problem.UnreadableFile.Says("has a quote that is not closed, or one in a cell that is not doubled").
			At(t.rowNumberPlace(parseError.StartLine)).Err()
	}
	return err
}

// cutSeparatorHint reads a first line such as "sep=;", by which Excel is told the separator. The rest keeps that
// line's break, so that the rows keep their numbers.
func cutSeparatorHint(text []byte) (separator rune, rest []byte, found bool) {
	const prefix = "sep="
	const lineEnd = len(prefix) + 1
	if len(text) <= lineEnd || text[lineEnd] != '\n' {
		return 0, text, false
	}

	separator = rune(text[len(prefix)])
	if !bytes.EqualFold(text[:len(prefix)], []byte(prefix)) || separatorOf(separator) == pb.TableLayout_SEPARATOR_UNSPECIFIED {
		return 0, text, false
	}
	return separator, text[lineEnd:], true
}

// findSeparator picks the separator that splits the most rows, and then the one that splits them most evenly.
// A comma or a semicolon inside cells, in a list or a decimal, loses because it leaves at least the header whole.
func findSeparator(text []byte) rune {
	best := ','
	bestSplit := 0
	bestEven := 0
	for _, separator := range []rune{'\t', ';', ',', '|'} {
		split, even := countSplitRows(text, separator)
		if split > bestSplit || (split == bestSplit && even > bestEven) {
			best = separator
			bestSplit = split
			bestEven = even
		}
	}
	return best
}

// countSplitRows returns how many of the first rows a separator splits, and how many of those have the commonest width.
func countSplitRows(text []byte, separator rune) (split, even int) {
	const sampledRows = 200
	rows, err := parseRows(text, separator, lenientQuotes, sampledRows)
	if err != nil {
		return 0, 0
	}

	rowsOfWidth := map[int]int{}
	for _, row := range rows {
		if width := len(row.Cells); width > 1 {
			split++
			rowsOfWidth[width]++
			even = max(even, rowsOfWidth[width])
		}
	}
	return split, even
}

// quoting says whether a quote out of place is an error.
type quoting int

const (
	strictQuotes quoting = iota
	lenientQuotes
)

// parseAllRows parses a whole text, and forgives quotes that are out of place where it is safe to.
func parseAllRows(text []byte, separator rune) ([]Row, error) {
	maxRows := len(text) // Each row takes at least a byte.
	rows, strictErr := parseRows(text, separator, strictQuotes, maxRows)
	strayQuote := errors.Is(strictErr, csv.ErrBareQuote) || errors.Is(strictErr, csv.ErrQuote)
	if !strayQuote {
		return rows, strictErr
	}

	rows, err := parseRows(text, separator, lenientQuotes, maxRows)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(rows, Row.spansLines) { // An unclosed quote may have swallowed the lines after it.
		return nil, strictErr
	}
	return rows, nil
}

func (r Row) spansLines() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.Contains(cell, "\n") })
}

// parseRows returns up to maxRows rows. It numbers them as a spreadsheet shows them: a blank line counts, and a
// line break in a cell does not.
func parseRows(text []byte, separator rune, quotes quoting, maxRows int) ([]Row, error) {
	parser := csv.NewReader(bytes.NewReader(text))
	parser.Comma = separator
	parser.FieldsPerRecord = -1 // Rows may differ in width.
	parser.LazyQuotes = quotes == lenientQuotes

	// A quote opens a cell only if the spaces before it are trimmed. Among tabs, that would swallow empty cells.
	spaceBeforeQuote := []byte(string(separator) + ` "`)
	parser.TrimLeadingSpace = separator != '\t' && bytes.Contains(text, spaceBeforeQuote)

	var rows []Row
	breaksInCells := 0
	for len(rows) < maxRows {
		cells, err := parser.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}

		line, _ := parser.FieldPos(0)
		rows = append(rows, Row{Number: line - breaksInCells, Cells: cells})
		for _, cell := range cells {
			breaksInCells += strings.Count(cell, "\n")
		}
	}
	return rows, nil
}
