package tables

import (
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

const (
	previewRows = 5
	// previewCellBytes is how much of a cell a preview shows.
	previewCellBytes = 120
)

// previews returns the start of each table.
func (r *reader) previews() (previews []*pb.TablePreview) {
	for _, t := range r.tables {
		previews = append(previews, t.preview())
	}
	return previews
}

// preview has each column that the file has, also those that were joined.
func (t *table) preview() *pb.TablePreview {
	preview := &pb.TablePreview{File: t.file, Sheet: t.sheet, Role: t.role, RowCount: int32(len(t.rows))}
	uses := t.usesByIndex()
	for _, col := range t.sampleColumns() {
		header := collapseSpaces(trim(t.header.at(col.index)))
		shown, isKnown := uses[col.index]
		switch {
		case header == "" && len(col.sample) == 0:
			continue
		case !isKnown:
			shown = &pb.ColumnPreview{}
		}
		shown.Header = cutCell(header)
		for _, row := range firstN(t.rows, previewRows) {
			shown.Cells = append(shown.Cells, cutCell(row.at(col.index)))
		}
		preview.Columns = append(preview.Columns, shown)
	}
	return preview
}

// usesByIndex returns the name and the use of each column that the table still has, by its position in a row's cells.
func (t *table) usesByIndex() map[int]*pb.ColumnPreview {
	previews := map[int]*pb.ColumnPreview{}
	add := func(col *column, use string, place int) {
		for i, index := range append([]int{col.index}, col.joined...) {
			previews[index] = &pb.ColumnPreview{Use: use}
			if use != "" {
				previews[index].Place = int32(place + i)
			}
			isFilesHeader := t.transposed && index+1 == int(t.shape.GetHeaderRow())
			if i < len(col.refs) && !isFilesHeader {
				previews[index].Name = col.refs[i]
			}
		}
	}
	for _, c := range t.unusedColumns() {
		add(&t.columns[c], "", 0)
	}
	for _, rule := range useRules {
		for i, c := range t.columnsFor(rule.use) {
			add(&t.columns[c], rule.use.key(), i+1)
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
