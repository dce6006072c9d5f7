package tables

import (
	"regexp"
	"strings"
)

const (
	// sampleSize is how many of a column's cells the heuristics look at, so that their cost does not grow with the table.
	sampleSize = 500
	// smallSampleSize is how many the costlier ones look at.
	smallSampleSize = 50

	// filledPercent is how many in a hundred cells must hold something for a column to be mostly filled.
	filledPercent = 75
	// distinctPercent is how many in a hundred cells must differ for a column to be mostly distinct. It leaves room
	// for people who sent a form twice.
	distinctPercent = 70
)

// column describes a column of a table.
type column struct {
	index  int      // its position in a row's cells
	joined []int    // the positions of further cells that are part of it
	refs   []string // what a layout calls it, and then each cell that is joined to it
	use    use
	order  int // among the columns with the same use

	// These come from its header.
	header       string
	foldedHeader string
	words        words
	option       string // the id that it names, if the column is part of a grid
	ordinal      int    // the place in a ranking that it names, or 0

	// These come from its first cells that are not blank.
	sample         []string
	numeric        bool // all are numbers
	whole          bool // all are whole numbers
	labelled       bool // most are a number with words, such as "4 stars"
	timestamps     bool // they are dates with a time of day, or the header says so
	dateLike       bool // they are timestamps or plain dates
	mostlyDistinct bool // few repeat
	mostlyFilled   bool // few blanks stand among them
}

// describeColumns gives a table a description of each column that is not empty.
func (r *reader) describeColumns(t *table) {
	t.columns = nil
	for _, col := range t.sampleColumns() {
		if col.index < len(t.header.cells) {
			r.describeHeader(t, &col)
		}
		col.describeSample()

		if col.header != "" || len(col.sample) > 0 {
			t.columns = append(t.columns, col)
		}
	}

	timesHeaded := map[string]int{}
	for c := range t.columns {
		timesHeaded[t.columns[c].foldedHeader]++
	}
	for c := range t.columns {
		col := &t.columns[c]
		col.refs = []string{col.header}
		if col.foldedHeader == "" || col.header == allOthers || timesHeaded[col.foldedHeader] > 1 {
			col.refs[0] = t.columnName(c)
		}
	}
}

// sampleColumns returns a column, with its sample, for each position up to the end of the widest row.
func (t *table) sampleColumns() []column {
	width := len(t.header.cells)
	for _, row := range t.rows {
		width = max(width, len(row.cells))
	}
	columns := make([]column, width)
	for index := range columns {
		columns[index].index = index
	}

	for i, row := range t.rows {
		// A sample is measured against the rows that it took to gather, and at least as many as a full sample would take.
		rowsSpanned := max(i+1, min(len(t.rows), sampleSize))
		for index, cell := range row.cells {
			col := &columns[index]
			if len(col.sample) < sampleSize && !isBlank(cell) {
				col.sample = append(col.sample, trim(cell))
				col.mostlyFilled = 100*len(col.sample) >= filledPercent*rowsSpanned
			}
		}
	}
	return columns
}

// describeHeader sets the fields that come from a column's header.
func (r *reader) describeHeader(t *table, col *column) {
	col.header = collapseSpaces(trim(t.header.cells[col.index]))
	col.foldedHeader = foldID(col.header)
	col.words = wordsOf(col.header)
	col.ordinal = ordinalOfHeader(col.header)

	// An id such as "P1 - Pricing" only looks like a question with an option.
	_, col.option = splitOption(col.header)
	if col.option != col.header && r.isMentionedElsewhere(t, col.header) {
		col.option = col.header
	}
}

// describeSample sets the fields that say what a column's sample looks like.
func (col *column) describeSample() {
	distinct := idSet{}
	for _, cell := range col.sample {
		distinct.add(cell)
	}
	col.mostlyDistinct = 100*len(distinct) >= distinctPercent*len(col.sample)

	values := parseAllNumbers(col.sample)
	col.numeric = len(values) > 0
	col.whole = allPass(values, isWhole)
	col.labelled = !col.numeric && mostPass(col.smallSample(), isLabelledNumber)

	// A workbook stores a date as a count of days, with the time of day as its fraction.
	dates := allPass(col.sample, isDate)
	writtenTimes := dates && strings.Contains(col.sample[0], ":")
	storedTimes := allPass(values, isDayCount) && !col.whole && !col.words.isQuestion()
	col.timestamps = col.words.has(timeWords) || writtenTimes || storedTimes
	col.dateLike = col.timestamps || dates
}

// parseAllNumbers returns the values of some cells, or nil if any is not a number.
func parseAllNumbers(cells []string) []float64 {
	var values []float64
	for _, cell := range cells {
		value, ok := asNumber(cell)
		if !ok {
			return nil
		}
		values = append(values, value)
	}
	return values
}

func (col *column) smallSample() []string { return firstN(col.sample, smallSampleSize) }

// isMostlyNumbers reports whether most of a column's cells are numbers, or places such as "2nd choice".
func (col *column) isMostlyNumbers() bool {
	if col.dateLike {
		return false
	}
	return col.numeric || mostPass(col.smallSample(), func(cell string) bool { return isNumber(cell) || isPlace(cell) })
}

// hasShortHeader reports whether a header is a label such as "student id", and not a sentence that may use a word in passing.
func (col *column) hasShortHeader() bool {
	const maxWords = 2
	return len(col.words) <= maxWords
}

// isHeadedSeats reports whether a column holds numbers under a header such as "seats".
func (col *column) isHeadedSeats() bool { return col.words.has(capacityWords) && col.isMostlyNumbers() }

// isName reports whether a column holds the names of a table's own doctors or hospitals.
func (col *column) isName() bool {
	const maxWords = 3
	namesSomethingElse := col.words.has(addressWords) || col.words.has(choiceWords) || col.words.has(partnerWords) || col.words.has(idWords)
	return len(col.words) <= maxWords && (col.words.has(nameWords) || col.words.has(titleWords)) && !namesSomethingElse && !col.numeric
}

// optionHeader matches "question [option]" in its first two groups, and "question - option" in its last two.
var optionHeader = regexp.MustCompile(`^(.*?)\s*\[(.+)\]$|^(.+?) - (.+)$`)

// splitOption parts the header of a form's grid into its question and its option. Any other header is all option.
func splitOption(header string) (question, option string) {
	match := optionHeader.FindStringSubmatch(header)
	if match == nil {
		return "", header
	}
	return match[1] + match[3], match[2] + match[4] // The groups of the form that did not match are empty.
}

// splitOptionUnlessKnown is like splitOption, but leaves whole an id that only looks like a question with an option.
func splitOptionUnlessKnown(header string, others *idList) (question, option string) {
	if others.knows(header) {
		return "", header
	}
	return splitOption(header)
}
