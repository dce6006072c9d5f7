package spreadsheet

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/invalid"
)

func (r *reader) loadText(t *table, data []byte) error {
	r.bytesRead += int64(len(data))
	if err := r.limits.ImportBytes.Check(r.bytesRead); err != nil {
		return err
	}
	text, err := r.toUTF8(t, data)
	if err != nil {
		return err
	}
	text = bytes.TrimRight(bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n")), "\x1a")
	separator := findSeparator(text)
	if len(text) > 5 && bytes.EqualFold(text[:4], []byte("sep=")) && text[5] == '\n' && separators[rune(text[4])] != "" {
		separator = rune(text[4])
		text = text[5:] // Excel's own hint
	}
	if separator != ',' {
		t.noteParts = append(t.noteParts, "separated by "+separators[separator])
	}
	if err := r.limits.Entries.Check(r.cellsRead + int64(bytes.Count(text, []byte{byte(separator)}))); err != nil {
		return err
	}
	rows, err := parseCSV(text, separator, false, len(text))
	if errors.Is(err, csv.ErrBareQuote) || errors.Is(err, csv.ErrQuote) {
		// A lenient reading is safe unless an unclosed quote has swallowed the lines after it.
		if lenient, _ := parseCSV(text, separator, true, len(text)); !slices.ContainsFunc(lenient, spansLines) {
			rows = lenient
			err = nil
		}
	}
	if parse, failed := errors.AsType[*csv.ParseError](err); failed {
		return invalid.Field(fmt.Sprintf("%s row %d", t.name, parse.StartLine), "has a quote that is not closed, or one in a cell that is not doubled")
	}
	t.rows = rows
	return r.finishLoading(t, len(data))
}

func spansLines(r row) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Contains(cell, "\n") })
}

func (r *reader) toUTF8(t *table, data []byte) ([]byte, error) {
	text, wide := decode.Unicode(data)
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, invalid.Field(t.name, "is neither text in UTF-8, UTF-16 or a code page, nor an xlsx workbook")
	}
	if wide != "" {
		t.noteParts = append(t.noteParts, wide)
	}
	if utf8.Valid(text) {
		return text, nil
	}
	name := cmp.Or(r.options.GetEncoding(), "windows-1252")
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, invalid.Field("encoding", invalid.Quote(name)+" is not known; use a name such as windows-1250, macintosh or shift_jis")
	}
	line := 1
	for text := range bytes.Lines(text) {
		if !utf8.Valid(text) {
			break
		}
		line++
	}
	t.noteParts = append(t.noteParts, name)
	if r.options.GetEncoding() == "" {
		t.guessedEncoding = true
		r.warn(fmt.Sprintf("%s row %d", t.name, line), "is not UTF-8, so the file is read as windows-1252; if names look wrong, give its code page (--encoding)")
	}
	return encoding.NewDecoder().Bytes(text)
}

var separators = map[rune]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars"}

// findSeparator picks the one that splits the most rows, and then the most evenly. A comma or a
// semicolon inside cells, in a list or a decimal, leaves at least the header whole.
func findSeparator(text []byte) rune {
	best := ','
	most := []int{0}
	for _, separator := range []rune{'\t', ';', ',', '|'} {
		rows, _ := parseCSV(text, separator, true, 200)
		split := 0
		widths := map[int]int{}
		for _, row := range rows {
			if len(row.cells) > 1 {
				split++
				widths[len(row.cells)]++
			}
		}
		if score := []int{split, slices.Max(append(slices.Collect(maps.Values(widths)), 0))}; split > 0 && slices.Compare(score, most) > 0 {
			best = separator
			most = score
		}
	}
	return best
}

// parseCSV numbers rows as a spreadsheet shows them: a blank line counts, and a line break in a cell does not.
func parseCSV(text []byte, separator rune, lenient bool, most int) (rows []row, _ error) {
	parser := csv.NewReader(bytes.NewReader(text))
	parser.Comma = separator
	parser.FieldsPerRecord = -1
	parser.LazyQuotes = lenient
	parser.TrimLeadingSpace = separator != '\t' && bytes.Contains(text, []byte(string(separator)+` "`))
	for breaks := 0; len(rows) < most; {
		cells, err := parser.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		line, _ := parser.FieldPos(0)
		rows = append(rows, row{number: line - breaks, cells: cells})
		for _, cell := range cells {
			breaks += strings.Count(cell, "\n")
		}
	}
	return rows, nil
}
