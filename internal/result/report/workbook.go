package report

import (
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

func writeWorkbook(ctx context.Context, w io.Writer, r *result.Result) (err error) {
	rowsByHospital := int(r.Overview.GetSummary().GetPlaced()) + len(r.Hospitals)
	if max(len(r.Market.Doctors), rowsByHospital) >= excelize.TotalRows {
		return problem.NotApplicable.Says("this result has more rows than a workbook holds; use csv").In("format")
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()

	doctors := byDoctor(r.EachAssignment, r.Overview.GetSummary())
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

	var cells []any // the library's type for a row
	for _, name := range s.columns() {
		cells = append(cells, name)
	}
	if err := out.SetRow("A1", cells); err != nil {
		return err
	}
	number := 1
	for r := range s.rows {
		cells = append(cells[:0], r.ids[0], r.ids[1])
		for _, n := range r.numbers {
			if n == nil {
				cells = append(cells, nil)
			} else {
				cells = append(cells, *n)
			}
		}
		if r.note != "" {
			cells = append(cells, r.note)
		}
		number++
		if err := out.SetRow("A"+strconv.Itoa(number), cells); err != nil {
			return err
		}
	}
	return out.Flush()
}
