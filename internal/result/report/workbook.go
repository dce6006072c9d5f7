package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

// asWorkbook has a sheet for each grid.
func asWorkbook(sheets ...gridOf) func(context.Context, io.Writer, *result.Result) error {
	return func(ctx context.Context, w io.Writer, r *result.Result) (err error) {
		book := excelize.NewFile()
		defer func() { err = errors.Join(err, book.Close()) }()

		for i, of := range sheets {
			g, err := of(ctx, r)
			if err != nil {
				return err
			}
			g.name, err = addSheet(book, i, g.name)
			if err != nil {
				return err
			}
			if err := errors.Join(fillSheet(book, g), ctx.Err()); err != nil {
				return err
			}
		}
		return book.Write(w)
	}
}

// addSheet returns the name that it got. One with the user's terms in it may be taken, or be no name for a sheet.
func addSheet(book *excelize.File, number int, name string) (string, error) {
	if index, err := book.GetSheetIndex(name); err != nil || index >= 0 || name != cells.InWorkbook(name) {
		name = fmt.Sprint("Result ", number+1)
	}
	if number == 0 {
		return name, book.SetSheetName(book.GetSheetName(0), name)
	}
	_, err := book.NewSheet(name)
	return name, err
}

// fillSheet writes ids as text cells, which are never formulas and keep their leading zeros.
func fillSheet(book *excelize.File, g grid) error {
	const textWidth = 24
	if err := setDimension(book, g); err != nil {
		return err
	}
	out, err := book.NewStreamWriter(g.name)
	if err != nil {
		return err
	}

	var line []any // the library's type for a row
	for i, name := range g.header {
		line = append(line, textCell(name))
		if i < 2 || strings.HasSuffix(name, "name") {
			err = errors.Join(err, out.SetColWidth(i+1, i+1, textWidth))
		}
	}
	frozenHeader := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	if err := errors.Join(err, out.SetPanes(frozenHeader), out.SetRow("A1", line)); err != nil {
		return err
	}

	number := 1
	for row := range g.rows {
		for i, c := range row {
			line[i] = textCell(c.text)
			if c.isNumber {
				line[i] = c.number
			}
		}
		number++
		if err := out.SetRow("A"+strconv.Itoa(number), line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// setDimension says how far a sheet goes. A reader that streams, as openpyxl can, believes that and reads no further.
func setDimension(book *excelize.File, g grid) error {
	rows := 1
	for range g.rows {
		rows++
	}
	if rows > excelize.TotalRows {
		return problem.NotApplicable.Says("this result has more rows than a workbook holds; use csv").In("format")
	}
	last, err := excelize.CoordinatesToCellName(len(g.header), rows)
	if err != nil {
		return err
	}
	return book.SetSheetDimension(g.name, "A1:"+last)
}

// textCell leaves a cell blank for no text, since a formula does not count an empty text as blank.
func textCell(text string) any {
	if text == "" {
		return nil
	}
	return cells.InWorkbook(text)
}
