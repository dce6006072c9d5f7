package report

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/solver"
)

// line is a row of results: some ids, and then some numbers that may be absent.
type line struct {
	ids     [2]string
	numbers []*int32
}

// sheet is a table of results.
type sheet struct {
	name   string
	header []string
	lines  iter.Seq[line]
}

func byDoctor(assignments []*pb.Assignment) sheet {
	return sheet{"By doctor", []string{"doctor", "hospital", "rank"}, func(yield func(line) bool) {
		numbers := make([]*int32, 1)
		for _, a := range assignments {
			numbers[0] = a.Rank
			if !yield(line{[2]string{a.GetDoctor(), a.GetHospital()}, numbers}) {
				return
			}
		}
	}}
}

// byHospital has a row for each placed doctor, and one with no doctor for a hospital that has none.
func byHospital(r *solver.Record) sheet {
	held := map[string][]*pb.Assignment{}
	for _, a := range r.Match.GetAssignments() {
		held[a.GetHospital()] = append(held[a.GetHospital()], a)
	}
	return sheet{"By hospital", []string{"hospital", "doctor", "rank", "placed", "capacity", "cutoff"}, func(yield func(line) bool) {
		for _, h := range r.Hospitals {
			doctors := held[h.GetHospital()]
			if len(doctors) == 0 {
				doctors = []*pb.Assignment{{}}
			}
			for _, a := range doctors {
				if !yield(line{[2]string{h.GetHospital(), a.GetDoctor()}, []*int32{a.Rank, &h.Placed, h.Capacity, h.Cutoff}}) {
					return
				}
			}
		}
	}}
}

// CSV writes a row for each doctor.
func CSV(w io.Writer, assignments []*pb.Assignment) error { return writeCSV(w, byDoctor(assignments)) }

func writeCSV(w io.Writer, s sheet) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 64<<10))
	err := out.Write(s.header)
	cells := make([]string, 0, len(s.header))
	for l := range s.lines {
		cells = append(cells[:0], inert(l.ids[0]), inert(l.ids[1]))
		for _, n := range l.numbers {
			cells = append(cells, "")
			if n != nil {
				cells[len(cells)-1] = strconv.Itoa(int(*n))
			}
		}
		err = cmp.Or(err, out.Write(cells))
		if err != nil {
			return err
		}
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

// inert keeps a spreadsheet from running a cell as a formula, by the leading apostrophe that means text.
func inert(cell string) string {
	if cell != "" && strings.IndexByte("=+-@\t\r", cell[0]) >= 0 {
		return "'" + cell
	}
	return cell
}

func writeWorkbook(ctx context.Context, w io.Writer, r *solver.Record) (err error) {
	if max(len(r.Match.GetAssignments()), int(r.Match.GetSummary().GetPlaced())+len(r.Hospitals)) >= excelize.TotalRows {
		return invalid.Field("format", "this result has more rows than a workbook holds; use csv")
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	doctors := byDoctor(r.Match.GetAssignments())
	hospitals := byHospital(r)
	_, err = book.NewSheet(hospitals.name)
	if err != nil {
		return err
	}
	if err := book.SetSheetName(book.GetSheetName(0), doctors.name); err != nil {
		return err
	}
	for _, s := range []sheet{doctors, hospitals} {
		if err := cmp.Or(fillSheet(book, s), ctx.Err()); err != nil {
			return err
		}
	}
	return book.Write(w)
}

// fillSheet writes ids as text cells, which are never formulas and keep their leading zeros.
func fillSheet(book *excelize.File, s sheet) error {
	out, err := book.NewStreamWriter(s.name)
	if err != nil {
		return err
	}
	var cells []any // the library's type for a row
	for _, name := range s.header {
		cells = append(cells, name)
	}
	err = cmp.Or(out.SetColWidth(1, 2, 24), out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}), out.SetRow("A1", cells))
	row := 1
	for l := range s.lines {
		cells = append(cells[:0], l.ids[0], l.ids[1])
		for _, n := range l.numbers {
			cells = append(cells, nil)
			if n != nil {
				cells[len(cells)-1] = *n
			}
		}
		row++
		err = cmp.Or(err, out.SetRow("A"+strconv.Itoa(row), cells))
		if err != nil {
			return err
		}
	}
	return cmp.Or(err, out.Flush())
}
