package report

import (
	"bufio"
	"context"
	"encoding/csv"
	"io"
	"iter"
	"strconv"

	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/result"
)

// grid is a table, for a CSV file or for a sheet of a workbook.
type grid struct {
	name   string
	header []string
	// rows may use one slice for them all.
	rows iter.Seq[[]cell]
}

// cell is a text, or a whole number. The zero value is blank.
type cell struct {
	text     string
	number   int32
	isNumber bool
	// mayBeLong has a text cut to what a spreadsheet can open, in CSV too. An id is never cut there.
	mayBeLong bool
}

func text(s string) cell { return cell{text: s} }

func whole(n int32) cell { return cell{number: n, isNumber: true} }

func wholeIfAny(n *int32) cell {
	if n == nil {
		return cell{}
	}
	return whole(*n)
}

// gridOf makes one of a result.
type gridOf func(ctx context.Context, r *result.Result) (grid, error)

func asCSV(of gridOf) func(context.Context, io.Writer, *result.Result) error {
	return func(ctx context.Context, w io.Writer, r *result.Result) error {
		g, err := of(ctx, r)
		if err != nil {
			return err
		}
		return writeCSV(w, g)
	}
}

func writeCSV(w io.Writer, g grid) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	out := csv.NewWriter(buffered) // which uses that buffer, and none of its own
	var line []string
	for _, name := range g.header {
		line = append(line, cells.InCSV(name))
	}
	if err := out.Write(line); err != nil {
		return err
	}

	for row := range g.rows {
		if plain, isPlain := appendPlainRow(buffered.AvailableBuffer(), row); isPlain {
			if _, err := buffered.Write(plain); err != nil {
				return err
			}
			continue
		}
		for i, c := range row {
			line[i] = cells.InCSV(c.text)
			if c.isNumber {
				line[i] = strconv.Itoa(int(c.number))
			} else if c.mayBeLong {
				line[i] = cells.Fit(line[i])
			}
		}
		if err := out.Write(line); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// appendPlainRow is a short cut for a row of numbers and of ids that need neither quotes nor a guard, which is most rows.
func appendPlainRow(line []byte, row []cell) (_ []byte, isPlain bool) {
	for i := range row {
		switch c := &row[i]; {
		case c.isNumber:
			line = strconv.AppendInt(line, int64(c.number), 10)
		case c.mayBeLong || !cells.IsPlain(c.text):
			return nil, false
		default:
			line = append(line, c.text...)
		}
		line = append(line, ',')
	}
	line[len(line)-1] = '\n'
	return line, true
}
