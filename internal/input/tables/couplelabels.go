package tables

// holdsLabelsOfPairs reports whether everything in a column stands beside just two ids, each of which may have several rows.
func (t *table) holdsLabelsOfPairs(c int) bool {
	idsByLabel := map[string]idSet{}
	for _, row := range t.rows {
		cell := t.cell(row, c)
		if isBlank(cell) || isPlaceholder(cell) {
			continue
		}
		label := foldID(cell)
		if idsByLabel[label] == nil {
			idsByLabel[label] = idSet{}
		}
		idsByLabel[label].add(t.cell(row, t.idColumn))
	}
	for label, ids := range idsByLabel {
		if len(ids) != 2 || isYesOrNoInWords(label) && len(label) > 1 {
			return false
		}
	}
	return len(idsByLabel) > 0 && t.subject() == aboutDoctors
}
