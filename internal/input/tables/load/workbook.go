package load

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
)

// loadWorkbook returns a table for each sheet of an xlsx or OpenDocument workbook. It turns any error or panic of the libraries
// into a message for the user, since a damaged file is the likely cause.
func (l *Tables) loadWorkbook(name string, data []byte) ([]*Source, error) {
	var tables []*Source
	err := parallel.Guard(func() error {
		var err error
		tables, err = l.loadSheets(name, data)
		return err
	})
	if isForUser(err) {
		return nil, err
	}
	if err != nil {
		return nil, problem.UnreadableFile.Says(`cannot be read as an xlsx or ods workbook ("{error}"); save it again as .xlsx or CSV`,
			err.Error()).
			At(problem.Place{Field: name, File: name}).Err()
	}
	return tables, nil
}

// isForUser reports whether an error already tells the user what is wrong.
func isForUser(err error) bool {
	return errors.As(err, new(*limits.Error)) || errors.As(err, new(*problem.Error))
}

func (l *Tables) loadSheets(name string, data []byte) ([]*Source, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	size, err := l.unzippedSize(archive)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(archive.File, func(file *zip.File) bool { return file.Name == odsContent }) {
		return l.loadOpenDocument(name, archive, int(size))
	}
	index, err := indexOf(archive)
	if err != nil {
		return nil, err
	}

	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		// A number's format could round it into a tie.
		RawCellValue: true,
		// Limits above the whole size keep everything in memory, and nothing in temporary files.
		UnzipSizeLimit:    size + 1,
		UnzipXMLSizeLimit: size + 1,
	})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }()

	return l.loadEach(name, book.GetSheetList(), int(size), func(t *Source) error {
		return loadCheckedSheet(t, book, index, int(size))
	})
}

// loadEach makes a table of each of a workbook's sheets, and fills those that are not ignored.
func (l *Tables) loadEach(name string, sheets []string, workbookBytes int, fill func(*Source) error) ([]*Source, error) {
	if len(sheets) == 0 {
		return nil, errors.New("it has no sheet")
	}

	var tables []*Source
	for _, sheet := range pick.First(sheets, maxTables+1) { // One too many is enough for the workbook to be refused.
		t := NewSource(name, sheet)
		tables = append(tables, t)
		if l.markIfIgnored(t) {
			continue
		}
		if len(sheets) == 1 { // The file's name then speaks for its only sheet.
			t.NameHint = name + " " + sheet
		}
		if err := fill(t); err != nil {
			return nil, err
		}
		if err := l.finishLoading(t, workbookBytes); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// unzippedSize returns a workbook's size, after holding it to the limit. The sizes that the archive states can be
// trusted, because the zip reader holds each file to its own.
func (l *Tables) unzippedSize(archive *zip.Reader) (int64, error) {
	const maxStatedSize = 1 << 40 // This keeps an absurd size from overflowing the sum.
	var size int64
	for _, file := range archive.File {
		size += int64(min(file.UncompressedSize64, maxStatedSize))
		if err := l.limits.ImportBytes.Check(l.bytesRead + size); err != nil {
			return 0, err
		}
	}
	l.bytesRead += size
	return size, nil
}

// loadCheckedSheet is loadSheet, but refuses a sheet that would be misread, and fills in its merged cells.
func loadCheckedSheet(t *Source, book *excelize.File, index workbookIndex, workbookBytes int) error {
	facts, err := index.inspect(t.Sheet)
	if err != nil {
		return problem.UnreadableFile.Says(`is damaged, and would be read only in part ("{error}"); export it again`, err.Error()).
			At(t.Place()).Err()
	}
	if cell := facts.uncomputedCell(index); cell != "" {
		return problem.UnreadableFile.Says("{cell} has a formula that was never computed; open the workbook, recalculate it and save it again",
			cell).At(t.Place()).Err()
	}
	if err := loadSheet(t, book, workbookBytes); err != nil {
		return err
	}
	for _, row := range t.AllRows {
		for i, cell := range row.Cells {
			row.Cells[i] = cmp.Or(facts.rounded[cell], cell)
		}
	}
	t.dates = datesIn(book, facts.styled)
	return t.fillMergedCells(facts.merged, SparseCells+workbookBytes)
}

// toFifteenDigits rounds a stored number as spreadsheets do. They store 17 digits, so a mark that was added up may be
// 72.699999999999989 beside a typed 72.7, and the two must tie. A whole number stays as it is, since it may be an id.
func toFifteenDigits(stored string) string {
	const digits = 15
	if len(stored) <= digits || !strings.Contains(stored, ".") {
		return stored
	}
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}

// errorValue matches what a spreadsheet shows for a formula that failed, in some of its languages.
var errorValue = pattern.Lazy(`^(#(N/A|NV|N/D|N/B|¡?¿?\p{Lu}[\p{Lu}/0_]+[!?])|Err:\d{3})$`)

// IsErrorValue reports whether a cell is the likes of #N/A or #REF!.
func IsErrorValue(cell string) bool {
	return (strings.HasPrefix(cell, "#") || strings.HasPrefix(cell, "Err:")) && errorValue().MatchString(cell)
}

// span is the first column of some merged cells, and their rows. All count from 1.
type span struct{ column, top, bottom int }

// spanOf reads a range such as C2:D3.
func spanOf(cells string) (s span, err error) {
	first, last, _ := strings.Cut(cells, ":")
	s.column, s.top, err = excelize.CellNameToCoordinates(first)
	if err != nil {
		return s, err
	}
	_, s.bottom, err = excelize.CellNameToCoordinates(cmp.Or(last, first))
	return s, err
}

// fillMergedCells gives a merged cell's value to every row that it spans. Across columns it stays one cell, as a title must.
func (t *Source) fillMergedCells(merged []span, mostCells int) error {
	byNumber := func(r Row, number int) int { return r.Number - number }
	for _, cells := range merged {
		column := cells.column
		source, found := slices.BinarySearchFunc(t.AllRows, cells.top, byNumber)
		if !found || len(t.AllRows[source].Cells) < column {
			continue
		}

		for i := source + 1; i < len(t.AllRows) && t.AllRows[i].Number <= cells.bottom; i++ {
			row := &t.AllRows[i]
			missing := max(0, column-len(row.Cells))
			mostCells -= 1 + missing
			if mostCells < 0 {
				return tooSparse(t)
			}
			row.Cells = append(row.Cells, make([]string, missing)...)
			row.Cells[column-1] = t.AllRows[source].Cells[column-1]
		}
	}
	return nil
}

// loadSheet fills a table with the rows of a sheet. It gives up as soon as the blanks before far-off cells
// are out of proportion to the workbook's size.
func loadSheet(t *Source, book *excelize.File, workbookBytes int) error {
	rows, err := book.Rows(t.Sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()

	number := 0
	totalCells := 0
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}

		number++
		totalCells += len(cells)
		if number > excelize.TotalRows || totalCells > SparseCells+workbookBytes {
			return tooSparse(t)
		}
		if len(cells) > 0 {
			t.AllRows = append(t.AllRows, Row{Number: number, Cells: cells})
		}
	}
	return rows.Error()
}
