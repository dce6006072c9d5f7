package spreadsheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/parallel"
)

// loadWorkbook returns a table for each sheet of an xlsx workbook. It turns any error or panic of the libraries
// into a message for the user, since a damaged file is the likely cause.
func (r *reader) loadWorkbook(name string, data []byte) ([]*table, error) {
	var tables []*table
	err := parallel.Guard(func() error {
		var err error
		tables, err = r.loadSheets(name, data)
		return err
	})
	if isForUser(err) {
		return nil, err
	}
	if err != nil {
		return nil, invalid.Field(name, "cannot be read as an xlsx workbook ("+invalid.Quote(err.Error())+"); save it again as .xlsx or CSV")
	}
	return tables, nil
}

// isForUser reports whether an error already tells the user what is wrong.
func isForUser(err error) bool {
	return errors.As(err, new(*limits.Error)) || errors.As(err, new(*invalid.Error))
}

func (r *reader) loadSheets(name string, data []byte) ([]*table, error) {
	size, err := r.inspectArchive(name, data)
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

	var tables []*table
	for _, sheet := range firstN(sheets, maxTables+1) { // One too many is enough for the workbook to be refused.
		t := &table{name: name + " sheet " + invalid.Quote(sheet), nameHint: sheet}
		if len(sheets) == 1 { // The file's name then speaks for its only sheet.
			t.nameHint = name + " " + sheet
		}
		if err := loadSheet(t, book, sheet, int(size)); err != nil {
			return nil, err
		}
		if err := r.finishLoading(t, int(size)); err != nil {
			return nil, err
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// inspectArchive returns a workbook's unzipped size, after checking that size and the sheets' formulas. The sizes
// that the archive states can be trusted, because the zip reader holds each file to its own.
func (r *reader) inspectArchive(name string, data []byte) (int64, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, err
	}

	const maxStatedSize = 1 << 40 // This keeps an absurd size from overflowing the sum.
	var size int64
	for _, file := range archive.File {
		size += int64(min(file.UncompressedSize64, maxStatedSize))
		if err := r.limits.ImportBytes.Check(r.bytesRead + size); err != nil {
			return 0, err
		}
	}
	r.bytesRead += size

	for _, file := range archive.File {
		if !strings.HasPrefix(file.Name, "xl/worksheets/") {
			continue
		}
		if err := checkFormulas(name, file); err != nil {
			return 0, err
		}
	}
	return size, nil
}

// uncomputedFormula matches the XML of a cell that has a formula and no saved value, and captures the cell's name.
var uncomputedFormula = regexp.MustCompile(`<c r="([A-Z]+[0-9]+)"(?:` +
	`[^>]*><f[^>]*>[^<]*</f>` + // The value is missing,
	`|(?: s="[0-9]+")?(?: t="n")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)` + // or it is empty and should be a number.
	`)</c>`)

// checkFormulas refuses a sheet that has a formula with no saved value, which would be misread as a blank.
func checkFormulas(workbookName string, sheet *zip.File) error {
	content, err := sheet.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()

	xml, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	if !bytes.Contains(xml, []byte("</f>")) { // Most sheets have no formula, and can skip the slower search.
		return nil
	}

	match := uncomputedFormula.FindSubmatch(xml)
	if match == nil {
		return nil
	}
	return invalid.Field(workbookName,
		fmt.Sprintf("cell %s of a sheet has a formula with no saved value; open the workbook and save it again", match[1]))
}

// loadSheet fills a table with the rows of a sheet. It gives up as soon as the blanks before far-off cells
// are out of proportion to the workbook's size.
func loadSheet(t *table, book *excelize.File, sheet string, workbookBytes int) error {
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
			t.rows = append(t.rows, row{number: number, cells: cells})
		}
	}
	return rows.Error()
}
