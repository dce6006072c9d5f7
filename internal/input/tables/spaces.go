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
func (r *reader) splitAtSpaces(t *table, lines []row) error {
	t.shape.Separator = pb.TableLayout_SEPARATOR_SPACES
	t.rows = lines
	cells := r.cellsRead
	isIndented := func(line row) bool {
		return strings.HasPrefix(line.cells[0], " ") || strings.HasPrefix(line.cells[0], "\t")
	}
	mayLackCorner := len(lines) > 1 && isIndented(lines[0]) && !isIndented(lines[1])
	for i := range lines {
		cells += int64(strings.Count(lines[i].cells[0], " "))
		if err := r.limits.Entries.Check(cells); err != nil {
			return err
		}
		lines[i].cells = fieldsOf(lines[i].cells[0])
	}
	if mayLackCorner && len(lines[0].cells)+1 == len(lines[1].cells) {
		lines[0].cells = slices.Insert(lines[0].cells, 0, "")
	}
	return nil
}

// findSpacedText splits each text that has no other separator at its spaces, if other tables name its words and not its lines.
func (r *reader) findSpacedText(tables []*table) error {
	mayBeSpaced := func(t *table) bool {
		return t.sheet == "" && len(t.rows) > 0 && !slices.ContainsFunc(t.rows, func(row row) bool { return len(row.cells) > 1 })
	}
	if !slices.ContainsFunc(tables, mayBeSpaced) {
		return nil
	}
	for _, t := range tables {
		t.gatherMentions(t.rows)
	}

	spaced := filter(tables, func(t *table) bool { return mayBeSpaced(t) && r.seemsSpaced(t, filter(tables, mayBeSpaced)) })
	for _, t := range spaced {
		if err := r.splitAtSpaces(t, t.rows); err != nil {
			return err
		}
		if err := r.finishLoading(t, t.size()); err != nil {
			return err
		}
	}
	return nil
}

// size returns the bytes in a table's cells.
func (t *table) size() (size int) {
	for _, row := range t.rows {
		for _, cell := range row.cells {
			size += 1 + len(cell)
		}
	}
	return size
}

func (r *reader) seemsSpaced(t *table, unsplit []*table) bool {
	sampleOf := func(t *table) (lines, fields []string) {
		for _, row := range firstN(t.rows, smallSampleSize) {
			lines = append(lines, row.cells[0])
			fields = append(fields, firstN(fieldsOf(row.cells[0]), smallSampleSize)...)
		}
		return lines, fields
	}
	lines, fields := sampleOf(t)
	isMentioned := func(text string) bool { return r.isMentionedElsewhere(t, text) }
	hasSpace := func(line string) bool { return len(fieldsOf(line)) > 1 }
	if !atLeastHalfPass(lines, hasSpace) || atLeastHalfPass(lines, isMentioned) {
		return false
	}

	inOtherTexts := idSet{}
	for _, other := range unsplit {
		if _, theirs := sampleOf(other); other != t {
			for _, field := range theirs {
				inOtherTexts.add(field)
			}
		}
	}
	const enoughShared = 0.25 // The rest may be its own ids and its seats.
	isShared := func(field string) bool { return inOtherTexts.holds(field) || isMentioned(field) }
	return len(r.tables) == 1 || fractionOf(fields, isShared) >= enoughShared
}
