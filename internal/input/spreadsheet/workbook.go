package spreadsheet

import (
	"archive/zip"
	"bytes"
	"cmp"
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

func (r *reader) loadWorkbook(name string, data []byte) (tables []*table, _ error) {
	err := parallel.Guard(func() error {
		size, err := r.inspectArchive(name, data)
		if err != nil {
			return err
		}
		// Raw values, because a number's format may round it into a tie. All in memory, and none in temporary files.
		book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: size + 1, UnzipXMLSizeLimit: size + 1})
		if err != nil {
			return err
		}
		defer func() { _ = book.Close() }()
		sheets := book.GetSheetList()
		for _, sheet := range sheets[:min(len(sheets), maxTables+1)] {
			t := &table{name: name + " sheet " + invalid.Quote(sheet), nameHint: sheet}
			if len(sheets) == 1 {
				t.nameHint = name + " " + sheet
			}
			if err := cmp.Or(r.loadSheet(t, book, sheet, int(size)), r.finishLoading(t, int(size))); err != nil {
				return err
			}
			tables = append(tables, t)
		}
		if len(sheets) == 0 {
			return errors.New("it has no sheet")
		}
		return nil
	})
	if err != nil && !errors.As(err, new(*limits.Error)) && !errors.As(err, new(*invalid.Error)) {
		err = invalid.Field(name, "cannot be read as an xlsx workbook ("+invalid.Quote(err.Error())+"); save it again as .xlsx or CSV")
	}
	return tables, err
}

// uncomputed matches a cell that has a formula and no saved value, which would read as blank.
var uncomputed = regexp.MustCompile(`<c r="([A-Z]+[0-9]+)"(?:[^>]*><f[^>]*>[^<]*</f>|(?: s="[0-9]+")?(?: t="n")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>))</c>`)

// inspectArchive returns a workbook's unzipped size. The zip reader holds each file to its stated size.
func (r *reader) inspectArchive(name string, data []byte) (size int64, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return 0, err
	}
	for _, file := range archive.File {
		size += int64(min(file.UncompressedSize64, 1<<40))
		if err := r.limits.ImportBytes.Check(r.bytesRead + size); err != nil {
			return 0, err
		}
	}
	r.bytesRead += size
	for _, file := range archive.File {
		if !strings.HasPrefix(file.Name, "xl/worksheets/") {
			continue
		}
		content, err := file.Open()
		if err != nil {
			return 0, err
		}
		sheet, err := io.ReadAll(content)
		err = errors.Join(err, content.Close())
		if err != nil {
			return 0, err
		}
		if !bytes.Contains(sheet, []byte("</f>")) {
			continue
		}
		if cell := uncomputed.FindSubmatch(sheet); cell != nil {
			return 0, invalid.Field(name, fmt.Sprintf("cell %s of a sheet has a formula with no saved value; open the workbook and save it again", cell[1]))
		}
	}
	return size, nil
}

func (r *reader) loadSheet(t *table, book *excelize.File, sheet string, size int) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for number, total := 1, 0; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		total += len(cells)
		if number > excelize.TotalRows || total > sparseCells+size {
			return tooSparse(t)
		}
		if len(cells) > 0 {
			t.rows = append(t.rows, row{number: number, cells: cells})
		}
	}
	return rows.Error()
}
