package layout

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

const (
	previewRows = 5
	// previewCellBytes is how much of a cell a preview shows.
	previewCellBytes = 120
)

// Previews returns the start of each table, and perhaps all its rows.
func (r *Reading) Previews(withRows bool) (previews []*pb.TablePreview) {
	isShown := map[*load.Source]bool{}
	for _, t := range r.Tables {
		preview := t.preview()
		if withRows && !isShown[t.Source] {
			isShown[t.Source] = true
			preview.Rows = previewRowsOf(t.Source)
		}
		previews = append(previews, preview)
	}
	return previews
}

func previewRowsOf(source *load.Source) []*pb.RowPreview {
	rows := make([]*pb.RowPreview, len(source.AllRows))
	for i, row := range source.AllRows {
		rows[i] = &pb.RowPreview{Number: int32(row.Number), Cells: make([]string, len(row.Cells))}
		for index := range row.Cells {
			rows[i].Cells[index] = cutCell(source.Shown(row, index))
		}
	}
	return rows
}

// preview has each column that the file has, also those that were joined.
func (t *Table) preview() *pb.TablePreview {
	preview := &pb.TablePreview{File: t.File, Sheet: t.Sheet, Role: t.Role, RowCount: int32(len(t.Rows))}
	preview.HeaderRow = int32(t.Header.Number)
	if t.Transposed {
		preview.HeaderRow = t.Shape.GetHeaderRow()
	}
	uses := t.usesByIndex()
	for _, col := range t.sampleColumns() {
		header := spell.CollapseSpaces(spell.Trim(t.Header.At(col.Index)))
		shown, isKnown := uses[col.Index]
		switch {
		case header == "" && len(col.Sample) == 0:
			continue
		case !isKnown:
			shown = &pb.ColumnPreview{}
		}
		shown.Header = cutCell(header)
		shown.Position = int32(col.Index + 1)
		for _, row := range pick.First(t.Rows, previewRows) {
			shown.Cells = append(shown.Cells, cutCell(row.At(col.Index)))
		}
		preview.Columns = append(preview.Columns, shown)
	}
	return preview
}

// usesByIndex returns the name and the use of each column that the table still has, by its position in a row's cells.
func (t *Table) usesByIndex() map[int]*pb.ColumnPreview {
	previews := map[int]*pb.ColumnPreview{}
	add := func(col *Column, use string, place int) {
		for i, index := range append([]int{col.Index}, col.Joined...) {
			previews[index] = &pb.ColumnPreview{Use: use}
			if use != "" {
				previews[index].Place = int32(place + i)
			}
			isFilesHeader := t.Transposed && index+1 == int(t.Shape.GetHeaderRow())
			if i < len(col.Refs) && !isFilesHeader {
				previews[index].Name = col.Refs[i]
			}
		}
	}
	for _, c := range t.UnusedColumns() {
		add(&t.Columns[c], "", 0)
	}
	for _, rule := range useRules {
		for i, c := range t.ColumnsFor(rule.use) {
			add(&t.Columns[c], rule.use.Key(), i+1)
		}
	}
	return previews
}

func cutCell(cell string) string {
	if len(cell) <= previewCellBytes {
		return strings.ToValidUTF8(cell, "")
	}
	return strings.ToValidUTF8(cell[:previewCellBytes], "") + "…"
}
