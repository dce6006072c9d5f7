package tables

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// maxTables bounds the files and sheets, of which each hospital may have one.
const maxTables = 256

// Later stages visit every cell of the rectangle that a table spans, so a small file must not span a huge one.
const (
	// sparseCells is how many cells a table may span whatever its size in bytes.
	sparseCells = 1 << 21
	// sparseCellsPerByte is how many more it may span for each byte of its file.
	sparseCellsPerByte = 32
)

// A file's first bytes tell its format.
const (
	zipSignature      = "PK\x03\x04"       // an xlsx workbook is a zip archive
	compoundSignature = "\xd0\xcf\x11\xe0" // an .xls workbook, or an xlsx one with a password
)

// loadAll makes the tables in some files the reader's.
func (r *reader) loadAll(ctx context.Context, files []*pb.TableFile) error {
	for _, file := range files {
		tables, err := r.load(file)
		if err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}

		r.tables = append(r.tables, tables...)
		if len(r.tables) > maxTables {
			return problem.OutOfRange.Says("hold more than {limit} tables; give only those of the match", fmt.Sprint(maxTables)).In("files")
		}
	}
	return nil
}

// load returns the tables in a file, of which there is at least one.
func (r *reader) load(file *pb.TableFile) ([]*table, error) {
	name := cmp.Or(strings.ToValidUTF8(file.GetName(), "?"), "file")
	if whole := newTable(name, ""); r.markIfIgnored(whole) {
		return []*table{whole}, nil
	}
	tables, err := r.loadByFormat(name, file.GetContent())
	if err != nil {
		return nil, err
	}

	for _, t := range tables {
		t.givenRole = file.GetRole()
	}
	return tables, nil
}

// loadByFormat goes by a file's content, because its name may be missing or wrong.
func (r *reader) loadByFormat(name string, data []byte) ([]*table, error) {
	if bytes.HasPrefix(data, []byte(zipSignature)) {
		return r.loadWorkbook(name, data)
	}
	if bytes.HasPrefix(data, []byte(compoundSignature)) {
		return nil, problem.UnreadableFile.Says("is an old .xls workbook, or has a password; save it as .xlsx or CSV with none").
			At(problem.Place{Field: name, File: name}).Err()
	}
	return r.loadText(newTable(name, ""), data)
}

// finishLoading drops a table's empty rows and holds it to the limits.
func (r *reader) finishLoading(t *table, fileBytes int) error {
	t.rows = slices.DeleteFunc(t.rows, func(row row) bool { return row.filledCells() == 0 })

	width := 0
	for _, row := range t.rows {
		width = max(width, len(row.cells))
		r.cellsRead += int64(len(row.cells))
	}
	if width*len(t.rows) > sparseCells+sparseCellsPerByte*fileBytes {
		return tooSparse(t)
	}
	return r.limits.Entries.Check(r.cellsRead)
}

func tooSparse(t *table) error {
	return problem.UnreadableFile.Says("spans far more rows and columns than it fills; delete the stray cells below and to the right " +
		"of the data").At(t.place()).Err()
}
