package report

import (
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

func writeWorkbook(ctx context.Context, w io.Writer, r *result.Result) (err error) {
	places := 0
	for _, hospital := range r.Hospitals {
		places += int(hospital.GetPlaced())
	}
	if places+max(len(r.Market.Doctors)-int(r.Overview.GetSummary().GetPlaced()), len(r.Hospitals)) >= excelize.TotalRows {
		return problem.NotApplicable.Says("this result has more rows than a workbook holds; use csv").In("format")
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()

	doctors := byDoctor(r.EachAssignment, r.Overview.GetSummary()).noteTermsOf(r)
	hospitals := byHospital(r)
	if err := book.SetSheetName(book.GetSheetName(0), doctors.name); err != nil {
		return err
	}
	if _, err := book.NewSheet(hospitals.name); err != nil {
		return err
	}
	for _, s := range []sheet{doctors, hospitals} {
		if err := fillSheet(book, s); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return book.Write(w)
}

// fillSheet writes ids as text cells, which are never formulas and keep their leading zeros.
func fillSheet(book *excelize.File, s sheet) error {
	const idWidth = 24
	if err := setDimension(book, s); err != nil {
		return err
	}
	out, err := book.NewStreamWriter(s.name)
	if err != nil {
		return err
	}
	if err := out.SetColWidth(1, 2, idWidth); err != nil {
		return err
	}
	if err := out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}

	var line []any // the library's type for a row
	for _, name := range s.columns() {
		line = append(line, name)
	}
	if err := out.SetRow("A1", line); err != nil {
		return err
	}
	number := 1
	for r := range s.rows {
		line = append(line[:0], textCell(r.ids[0]), textCell(r.ids[1]))
		for _, n := range r.numbers {
			if n == nil {
				line = append(line, nil)
			} else {
				line = append(line, *n)
			}
		}
		for _, text := range s.appendTexts(nil, r) {
			line = append(line, textCell(text))
		}
		number++
		if err := out.SetRow("A"+strconv.Itoa(number), line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// setDimension says how far a sheet goes. A reader that streams, as openpyxl can, believes that and reads no further.
func setDimension(book *excelize.File, s sheet) error {
	rows := 1
	for range s.rows {
		rows++
	}
	last, err := excelize.CoordinatesToCellName(len(s.columns()), rows)
	if err != nil {
		return err
	}
	return book.SetSheetDimension(s.name, "A1:"+last)
}

// textCell leaves a cell blank for no text, since a formula does not count an empty text as blank.
func textCell(text string) any {
	if text == "" {
		return nil
	}
	return cells.InWorkbook(text)
}
