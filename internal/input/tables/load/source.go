package load

import (
	"fmt"
	"path"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// Source is a CSV file or a sheet, as rows of text. It does not change once it is loaded.
type Source struct {
	Name        string            // what messages call it
	File, Sheet string            // what a layout calls it
	NameHint    string            // the name of its file or sheet, which may hint at its role
	GivenRole   pb.TableFile_Role // the role that came with its file, if any
	IsIgnored   bool              // the user said to ignore it, so it has no rows

	AllRows []Row // those that are not empty

	// These say how its text was decoded and cut up, where that is not as UTF-8 with commas.
	Encoding        string
	GuessedEncoding bool // the user named no code page
	Separator       pb.TableLayout_Separator
	EncodingNotes   []string

	dates dates

	// Format is the layout that its file's format fixes, if it does.
	Format *pb.TableLayout
}

// NewSource returns a table with no rows yet. Its sheet is empty unless it is in a workbook.
func NewSource(file, sheet string) *Source {
	t := &Source{Name: file, File: file, Sheet: sheet, NameHint: file}
	if sheet != "" {
		t.Name += " sheet " + problem.Quote(sheet)
		t.NameHint = sheet
	}
	return t
}

// ShortName returns the name of a table's sheet, or else of its file without the folder.
func (t *Source) ShortName() string {
	if t.Sheet != "" {
		return t.Sheet
	}
	return path.Base(strings.ReplaceAll(t.File, `\`, "/"))
}

// IsCalled reports whether a name is that of a table's sheet, or else of its file.
func (t *Source) IsCalled(name string) bool {
	names := []string{t.File, t.ShortName()}
	if t.Sheet != "" {
		names = []string{t.Sheet}
	}
	return slices.ContainsFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
}

// Stem returns the name of a table's sheet, or of its file without the extension.
func (t *Source) Stem() string {
	if t.Sheet != "" {
		return t.Sheet
	}
	return strings.TrimSuffix(t.ShortName(), path.Ext(t.ShortName()))
}

// Place returns that of the whole table.
func (t *Source) Place() problem.Place {
	return problem.Place{Field: t.Name, File: t.File, Sheet: t.Sheet}
}

// RowPlace says where a row is in the user's file.
func (t *Source) RowPlace(row Row) problem.Place { return t.rowNumberPlace(row.Number) }

func (t *Source) rowNumberPlace(number int) problem.Place {
	return problem.Place{Field: fmt.Sprintf("%s row %d", t.Name, number), File: t.File, Sheet: t.Sheet, Row: number}
}

// Row is a row of a table.
type Row struct {
	Number int // as a spreadsheet shows it, counting from 1
	Cells  []string
}

// FilledCells counts the cells that are not blank.
func (r Row) FilledCells() int {
	filled := 0
	for _, cell := range r.Cells {
		if !spell.IsBlank(cell) {
			filled++
		}
	}
	return filled
}

// FirstText returns the first cell that is not blank, trimmed. The row must have one.
func (r Row) FirstText() string {
	first := slices.IndexFunc(r.Cells, func(cell string) bool { return !spell.IsBlank(cell) })
	return spell.Trim(r.Cells[first])
}

// At returns a cell, which is empty beyond the row's end.
func (r Row) At(index int) string {
	if index < len(r.Cells) {
		return r.Cells[index]
	}
	return ""
}
