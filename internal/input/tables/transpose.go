package tables

// canTranspose reports whether a table has rows, and is dense enough.
func (t *table) canTranspose() bool {
	if len(t.rows) == 0 {
		return false
	}
	// Transposing makes cells for the empty rows too, so they may multiply a large table's cells by no more than this.
	const maxGrowth = 4
	cells := len(t.rows) * len(t.columns)
	transposedCells := t.rows[len(t.rows)-1].number * len(t.columns)
	return transposedCells < sparseCells+maxGrowth*cells
}

// transpose makes a table's columns its rows, and the one that labels its rows, if any, its header. Each cell keeps its
// position in the file, so that messages can name it.
func (r *reader) transpose(t *table, labels int) {
	oldRows := t.rows
	if t.hasHeader() {
		oldRows = append([]row{t.header}, t.rows...)
	}
	width := oldRows[len(oldRows)-1].number

	var header row
	var rows []row
	for c, col := range t.columns {
		turned := row{number: col.index + 1, cells: make([]string, width)}
		for _, old := range oldRows {
			turned.cells[old.number-1] = t.cell(old, c)
		}
		if c == labels {
			header = turned
			useID.addTo(t.shape.GetColumns(), col.refs...)
		} else {
			rows = append(rows, turned)
		}
	}
	if labels != noColumn && t.hasHeader() {
		header.cells[t.header.number-1] = "id" // The corner may name either side, so a neutral word takes its place.
	}

	t.shape.ByColumn = true
	t.shape.HeaderRow = new(int32(t.header.number))
	t.header = header
	t.rows = rows
	t.idColumn = 0
	t.transposed = true
	t.note("read by column")
	r.describeColumns(t)
}
