package tables

import (
	"fmt"
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// source is a CSV file or a sheet, as rows of text. It does not change once it is loaded.
type source struct {
	name        string            // what messages call it
	file, sheet string            // what a layout calls it
	nameHint    string            // the name of its file or sheet, which may hint at its role
	givenRole   pb.TableFile_Role // the role that came with its file, if any
	isIgnored   bool              // the user said to ignore it, so it has no rows

	allRows []row // those that are not empty

	// These say how its text was decoded and cut up, where that is not as UTF-8 with commas.
	encoding        string
	guessedEncoding bool // the user named no code page
	separator       pb.TableLayout_Separator
	encodingNotes   []string

	// format is the layout that its file's format fixes, if it does.
	format *pb.TableLayout
}

// newSource returns a table with no rows yet. Its sheet is empty unless it is in a workbook.
func newSource(file, sheet string) *source {
	t := &source{name: file, file: file, sheet: sheet, nameHint: file}
	if sheet != "" {
		t.name += " sheet " + problem.Quote(sheet)
		t.nameHint = sheet
	}
	return t
}

// shortName returns the name of a table's sheet, or else of its file without the folder.
func (t *source) shortName() string {
	if t.sheet != "" {
		return t.sheet
	}
	return path.Base(strings.ReplaceAll(t.file, `\`, "/"))
}

// isCalled reports whether a name is that of a table's sheet, or else of its file.
func (t *source) isCalled(name string) bool {
	names := []string{t.file, t.shortName()}
	if t.sheet != "" {
		names = []string{t.sheet}
	}
	return slices.ContainsFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// stem returns the name of a table's sheet, or of its file without the extension.
func (t *source) stem() string {
	if t.sheet != "" {
		return t.sheet
	}
	return strings.TrimSuffix(t.shortName(), path.Ext(t.shortName()))
}

// place returns that of the whole table.
func (t *source) place() problem.Place {
	return problem.Place{Field: t.name, File: t.file, Sheet: t.sheet}
}

// rowPlace says where a row is in the user's file.
func (t *source) rowPlace(row row) problem.Place { return t.rowNumberPlace(row.number) }

func (t *source) rowNumberPlace(number int) problem.Place {
	return problem.Place{Field: fmt.Sprintf("%s row %d", t.name, number), File: t.file, Sheet: t.sheet, Row: number}
}

// row is a row of a table.
type row struct {
	number int // as a spreadsheet shows it, counting from 1
	cells  []string
}

// filledCells counts the cells that are not blank.
func (r row) filledCells() int {
	filled := 0
	for _, cell := range r.cells {
		if !isBlank(cell) {
			filled++
		}
	}
	return filled
}

// firstText returns the first cell that is not blank, trimmed. The row must have one.
func (r row) firstText() string {
	first := slices.IndexFunc(r.cells, func(cell string) bool { return !isBlank(cell) })
	return trim(r.cells[first])
}

func (r row) at(index int) string {
	if index < len(r.cells) {
		return r.cells[index]
	}
	return ""
}
