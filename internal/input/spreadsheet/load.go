package spreadsheet

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// load returns the tables in a file.
func (r *reader) load(file *pb.TableFile) (tables []*table, err error) {
	name := cmp.Or(strings.ToValidUTF8(file.GetName(), "?"), "file")
	data := file.GetContent()
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		tables, err = r.loadWorkbook(name, data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = invalid.Field(name, "is an old .xls workbook, or has a password; save it as .xlsx or CSV with none")
	default:
		t := &table{name: name}
		tables = []*table{t}
		err = r.loadText(t, data)
	}
	for _, t := range tables {
		t.role = file.GetRole()
	}
	return tables, err
}

// sparseCells is how many cells a table may span whatever its size in bytes.
const sparseCells = 1 << 21

func tooSparse(t *table) error {
	return invalid.Field(t.name, "spans far more rows and columns than it fills; delete the stray cells below and to the right of the data")
}

// finishLoading drops a table's empty rows and holds it to the limits.
func (r *reader) finishLoading(t *table, bytes int) error {
	t.nameHint = cmp.Or(t.nameHint, t.name)
	t.pairColumn = -1
	t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return r.filledCells() == 0 })
	width := 0
	for _, row := range t.rows {
		width = max(width, len(row.cells))
		r.cellsRead = r.cellsRead + int64(len(row.cells))
	}
	if width*len(t.rows) > sparseCells+32*bytes {
		return tooSparse(t)
	}
	return r.limits.Entries.Check(r.cellsRead)
}

// maxTables bounds the files and sheets among which the two or three that matter are looked for.
const maxTables = 24
