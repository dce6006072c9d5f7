package tables

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
)

// loadWorkbook returns a table for each sheet of an xlsx workbook. It turns any error or panic of the libraries
// into a message for the user, since a damaged file is the likely cause.
func (l *loader) loadWorkbook(name string, data []byte) ([]*source, error) {
	var tables []*source
	err := parallel.Guard(func() error {
		var err error
		tables, err = l.loadSheets(name, data)
		return err
	})
	if isForUser(err) {
		return nil, err
	}
	if err != nil {
		return nil, problem.UnreadableFile.Says(`cannot be read as an xlsx workbook ("{error}"); save it again as .xlsx or CSV`, err.Error()).
			At(problem.Place{Field: name, File: name}).Err()
	}
	return tables, nil
}

// isForUser reports whether an error already tells the user what is wrong.
func isForUser(err error) bool {
	return errors.As(err, new(*limits.Error)) || errors.As(err, new(*problem.Error))
}

func (l *loader) loadSheets(name string, data []byte) ([]*source, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	size, err := l.unzippedSize(archive)
	if err != nil {
		return nil, err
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

	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return nil, errors.New("it has no sheet")
	}

	var tables []*source
	for _, sheet := range firstN(sheets, maxTables+1) { // One too many is enough for the workbook to be refused.
		t := newSource(name, sheet)
		tables = append(tables, t)
		if l.markIfIgnored(t) {
			continue
		}
		if len(sheets) == 1 { // The file's name then speaks for its only sheet.
			t.nameHint = name + " " + sheet
		}
		if err := loadCheckedSheet(t, book, index, sheet, int(size)); err != nil {
			return nil, err
		}
		if err := l.finishLoading(t, int(size)); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// unzippedSize returns a workbook's size, after holding it to the limit. The sizes that the archive states can be
// trusted, because the zip reader holds each file to its own.
func (l *loader) unzippedSize(archive *zip.Reader) (int64, error) {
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
func loadCheckedSheet(t *source, book *excelize.File, index workbookIndex, sheet string, workbookBytes int) error {
	facts, err := index.inspect(sheet)
	if err != nil {
		return problem.UnreadableFile.Says(`is damaged, and would be read only in part ("{error}"); export it again`, err.Error()).
			At(t.place()).Err()
	}
	if cell := facts.uncomputedCell(index); cell != "" {
		return problem.UnreadableFile.Says("{cell} has a formula that was never computed; open the workbook, recalculate it and save it again",
			cell).At(t.place()).Err()
	}
	if err := loadSheet(t, book, sheet, workbookBytes); err != nil {
		return err
	}
	return t.fillMergedCells(facts.merged, sparseCells+workbookBytes)
}

// fillMergedCells gives a merged cell's value to every row that it spans. Across columns it stays one cell, as a title must.
func (t *source) fillMergedCells(ranges []string, mostCells int) error {
	byNumber := func(r row, number int) int { return r.number - number }
	for _, cells := range ranges {
		first, last, _ := strings.Cut(cells, ":")
		column, top, err := excelize.CellNameToCoordinates(first)
		if err != nil {
			return err
		}
		_, bottom, err := excelize.CellNameToCoordinates(cmp.Or(last, first))
		if err != nil {
			return err
		}
		source, found := slices.BinarySearchFunc(t.allRows, top, byNumber)
		if !found || len(t.allRows[source].cells) < column {
			continue
		}

		for i := source + 1; i < len(t.allRows) && t.allRows[i].number <= bottom; i++ {
			row := &t.allRows[i]
			missing := max(0, column-len(row.cells))
			mostCells -= 1 + missing
			if mostCells < 0 {
				return tooSparse(t)
			}
			row.cells = append(row.cells, make([]string, missing)...)
			row.cells[column-1] = t.allRows[source].cells[column-1]
		}
	}
	return nil
}

// loadSheet fills a table with the rows of a sheet. It gives up as soon as the blanks before far-off cells
// are out of proportion to the workbook's size.
func loadSheet(t *source, book *excelize.File, sheet string, workbookBytes int) error {
	rows, err := book.Rows(sheet)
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
		if number > excelize.TotalRows || totalCells > sparseCells+workbookBytes {
			return tooSparse(t)
		}
		if len(cells) > 0 {
			t.allRows = append(t.allRows, row{number: number, cells: cells})
		}
	}
	return rows.Error()
}
