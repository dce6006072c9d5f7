// Package load turns text files and workbooks into rows of text, within the limits. It knows nothing of what they mean.
package load

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/problem"
)

// maxTables bounds the files and sheets, of which each hospital may have one.
const maxTables = 256

// Later stages visit every cell of the rectangle that a table spans, so a small file must not span a huge one.
const (
	// SparseCells is how many cells a table may span whatever its size in bytes.
	SparseCells = 1 << 21
	// sparseCellsPerByte is how many more it may span for each byte of its file.
	sparseCellsPerByte = 32
)

// A file's first bytes tell its format.
const (
	zipSignature      = "PK\x03\x04"       // an xlsx or ods workbook is a zip archive
	compoundSignature = "\xd0\xcf\x11\xe0" // an .xls workbook, or an xlsx one with a password
)

// Tables holds the tables of some files, and holds them together to the limits.
type Tables struct {
	Sources []*Source

	options *pb.TableOptions // may be nil
	limits  limits.Limits
	report  *findings.Report
	// The limits apply to these totals over all the files. A workbook's bytes are counted after unzipping.
	bytesRead int64
	cellsRead int64
}

// Files loads the tables in some files. Of the options it takes only the encodings, the separators and what to ignore.
func Files(
	ctx context.Context, files []*pb.TableFile, options *pb.TableOptions, most limits.Limits, found *findings.Report,
) (*Tables, error) {
	l := &Tables{options: options, limits: most, report: found}
	for _, file := range files {
		tables, err := l.load(file)
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}

		l.Sources = append(l.Sources, tables...)
		if len(l.Sources) > maxTables {
			return nil, problem.OutOfRange.Says("hold more than {limit} tables; give only those of the match", fmt.Sprint(maxTables)).In("files")
		}
	}
	return l, nil
}

// BytesRead returns the size of the files, with workbooks unzipped.
func (l *Tables) BytesRead() int64 { return l.bytesRead }

// load returns the tables in a file, of which there is at least one.
func (l *Tables) load(file *pb.TableFile) ([]*Source, error) {
	name := cmp.Or(strings.ToValidUTF8(file.GetName(), "?"), "file")
	if whole := NewSource(name, ""); l.markIfIgnored(whole) {
		return []*Source{whole}, nil
	}
	tables, err := l.loadByFormat(name, file.GetContent())
	if err != nil {
		return nil, err
	}

	for _, t := range tables {
		t.GivenRole = file.GetRole()
	}
	return tables, nil
}

// loadByFormat goes by a file's content, because its name may be missing or wrong.
func (l *Tables) loadByFormat(name string, data []byte) ([]*Source, error) {
	if bytes.HasPrefix(data, []byte(zipSignature)) {
		return l.loadWorkbook(name, data)
	}
	if bytes.HasPrefix(data, []byte(compoundSignature)) {
		return nil, problem.UnreadableFile.Says("is an old .xls workbook, or has a password; save it as .xlsx or CSV with none").
			At(problem.Place{Field: name, File: name}).Err()
	}
	return l.loadText(NewSource(name, ""), data)
}

// finishLoading drops a table's empty rows and holds it to the limits.
func (l *Tables) finishLoading(t *Source, fileBytes int) error {
	t.AllRows = slices.DeleteFunc(t.AllRows, func(row Row) bool { return row.FilledCells() == 0 })

	width := 0
	for _, row := range t.AllRows {
		width = max(width, len(row.Cells))
		l.cellsRead += int64(len(row.Cells))
	}
	if width*len(t.AllRows) > SparseCells+sparseCellsPerByte*fileBytes {
		return tooSparse(t)
	}
	return l.limits.Entries.Check(l.cellsRead)
}

func tooSparse(t *Source) error {
	return problem.UnreadableFile.Says("spans far more rows and columns than it fills; delete the stray cells below and to the right " +
		"of the data").At(t.Place()).Err()
}
