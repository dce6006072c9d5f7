package tables

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// linesOf returns a row of one cell for each line that is not blank.
func linesOf(text []byte) (rows []row) {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if cell := string(bytes.TrimSuffix(line, []byte("\n"))); !isBlank(cell) {
			rows = append(rows, row{number: number, cells: []string{cell}})
		}
	}
	return rows
}

// fieldsOf splits a line at its spaces. A tie in brackets stays one field, and a colon after a field is dropped.
func fieldsOf(line string) []string {
	depth := 0
	fields := strings.FieldsFunc(line, func(char rune) bool {
		switch char {
		case '(':
			depth++
		case ')':
			depth = max(0, depth-1)
		}
		return depth == 0 && unicode.IsSpace(char)
	})
	for i, field := range fields {
		fields[i] = strings.TrimSuffix(field, ":")
	}
	return slices.DeleteFunc(fields, isBlank)
}

// splitAtSpaces makes some lines a table's rows.
func (l *loader) splitAtSpaces(t *source, lines []row) error {
	t.separator = pb.TableLayout_SEPARATOR_SPACES
	t.allRows = lines
	cells := l.cellsRead
	isIndented := func(line row) bool {
		return strings.HasPrefix(line.cells[0], " ") || strings.HasPrefix(line.cells[0], "\t")
	}
	mayLackCorner := len(lines) > 1 && isIndented(lines[0]) && !isIndented(lines[1])
	for i := range lines {
		cells += int64(strings.Count(lines[i].cells[0], " "))
		if err := l.limits.Entries.Check(cells); err != nil {
			return err
		}
		lines[i].cells = fieldsOf(lines[i].cells[0])
	}
	if mayLackCorner && len(lines[0].cells)+1 == len(lines[1].cells) {
		lines[0].cells = slices.Insert(lines[0].cells, 0, "")
	}
	return nil
}

// size returns the bytes in a table's cells.
func (t *source) size() (size int) {
	for _, row := range t.allRows {
		for _, cell := range row.cells {
			size += 1 + len(cell)
		}
	}
	return size
}

// splitAgainAtSpaces returns a copy of a table of whole lines, with those split at their spaces.
func (l *loader) splitAgainAtSpaces(lines *source) (*source, error) {
	split := *lines
	if err := l.splitAtSpaces(&split, slices.Clone(lines.allRows)); err != nil {
		return nil, err
	}
	return &split, l.finishLoading(&split, split.size())
}
