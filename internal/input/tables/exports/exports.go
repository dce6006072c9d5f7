// Package exports recognises the files that well-known forms write, and says how each is laid out.
//
// A form's questions are its author's, so an export's layout is only partly known: where the header is, which rows are no
// answers, which columns the form added, and sometimes which hold the ranking. Inference decides the rest. The formats that
// hold a whole market, PrefLib and Glasgow, are in the package load.
package exports

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// Export is what a format fixes of a table's layout. A column goes by its position in a row's cells.
type Export struct {
	Name string // of the product, for the table's note

	Header  load.Row
	Answers []load.Row
	// Structure is the rows below the header that the format adds, and Tests those that someone made in trying the form.
	Structure, Tests []load.Row
	// Unfinished has the numbers of the answers that were never sent.
	Unfinished map[int]bool

	// Added is the columns that the form adds, which say nothing of a match.
	Added []int
	// Timestamp and ResponseID are the columns of those, or layout.NoColumn.
	Timestamp, ResponseID int

	// Ranking is the columns that hold the ranking, best first, if the format shows which they are.
	Ranking      []int
	RankingUse   layout.Use
	Order        layout.Direction
	Unacceptable []string
}

// Recognise returns the layout of some rows, or nil if they are no known export.
func Recognise(rows []load.Row) *Export {
	if len(rows) < 2 {
		return nil
	}
	for _, recognise := range []func(*Export) bool{qualtrics, microsoftForms, googleForms, moodle} {
		export := &Export{Header: rows[0], Answers: rows[1:], Timestamp: layout.NoColumn, ResponseID: layout.NoColumn}
		if recognise(export) {
			return export
		}
	}
	return nil
}

// columns returns the positions of the headers that pass a test.
func (e *Export) columns(test func(header string) bool) (found []int) {
	for c, header := range e.Header.Cells {
		if test(spell.Trim(header)) {
			found = append(found, c)
		}
	}
	return found
}

// sample returns a column's first cells that are not blank.
func (e *Export) sample(c int) (cells []string) {
	for _, row := range pick.First(e.Answers, layout.SampleSize) {
		if cell := spell.Trim(row.At(c)); cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}

// isSameForAll reports whether a column has one answer at most, and so tells nobody apart.
func (e *Export) isSameForAll(c int) bool { return len(slices.Compact(e.sample(c))) <= 1 }

// startsWithAny returns a test of a header.
func startsWithAny(starts ...string) func(string) bool {
	return func(header string) bool {
		return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(header, start) })
	}
}
