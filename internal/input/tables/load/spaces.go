package load

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// linesOf returns a row of one cell for each line that is not blank.
func linesOf(text []byte) (rows []Row) {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if cell := string(bytes.TrimSuffix(line, []byte("\n"))); !spell.IsBlank(cell) {
			rows = append(rows, Row{Number: number, Cells: []string{cell}})
		}
	}
	return rows
}

// FieldsOf splits a line at its spaces. A tie in brackets stays one field, and a colon after a field is dropped.
func FieldsOf(line string) []string {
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
	return slices.DeleteFunc(fields, spell.IsBlank)
}

// splitAtSpaces makes some lines a table's rows.
func (l *Tables) splitAtSpaces(t *Source, lines []Row) error {
	t.Separator = pb.TableLayout_SEPARATOR_SPACES
	t.AllRows = lines
	cells := l.cellsRead
	isIndented := func(line Row) bool {
		return strings.HasPrefix(line.Cells[0], " ") || strings.HasPrefix(line.Cells[0], "\t")
	}
	mayLackCorner := len(lines) > 1 && isIndented(lines[0]) && !isIndented(lines[1])
	for i := range lines {
		cells += int64(strings.Count(lines[i].Cells[0], " "))
		if err := l.limits.Entries.Check(cells); err != nil {
			return err
		}
		lines[i].Cells = FieldsOf(lines[i].Cells[0])
	}
	if mayLackCorner && len(lines[0].Cells)+1 == len(lines[1].Cells) {
		lines[0].Cells = slices.Insert(lines[0].Cells, 0, "")
	}
	return nil
}

// size returns the bytes in a table's cells.
func (t *Source) size() (size int) {
	for _, row := range t.AllRows {
		for _, cell := range row.Cells {
			size += 1 + len(cell)
		}
	}
	return size
}

// SplitAgainAtSpaces returns a copy of a table of whole lines, with those split at their spaces.
func (l *Tables) SplitAgainAtSpaces(lines *Source) (*Source, error) {
	split := *lines
	if err := l.splitAtSpaces(&split, slices.Clone(lines.AllRows)); err != nil {
		return nil, err
	}
	return &split, l.finishLoading(&split, split.size())
}
