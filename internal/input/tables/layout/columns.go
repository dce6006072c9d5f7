package layout

import (
	"cmp"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

const (
	// SampleSize is how many of a column's cells the heuristics look at, so that their cost does not grow with the table.
	SampleSize = 500
	// SmallSampleSize is how many the costlier ones look at.
	SmallSampleSize = 50

	// filledPercent is how many in a hundred cells must hold something for a column to be mostly filled.
	filledPercent = 75
	// DistinctPercent is how many in a hundred cells must differ for a column to be mostly distinct. It leaves room
	// for people who sent a form twice.
	DistinctPercent = 70
)

// Column describes a column of a table.
type Column struct {
	Index  int      // its position in a row's cells
	Joined []int    // the positions of further cells that are part of it
	Refs   []string // what a layout calls it, and then each cell that is joined to it
	Use    Use
	order  int // among the columns with the same use

	// These come from its header.
	Header       string
	FoldedHeader string
	Words        vocab.Words
	Option       string // the id that it names, if the column is part of a grid
	Ordinal      int    // the place in a ranking that it names, or 0

	// These come from its first cells that are not blank.
	Sample         []string
	Numeric        bool // all are numbers
	Whole          bool // all are whole numbers
	Labelled       bool // most are a number with words, such as "4 stars"
	Timestamps     bool // they are dates with a time of day, or the header says so
	DateLike       bool // they are timestamps or plain dates
	MostlyDistinct bool // few repeat
	MostlyFilled   bool // few blanks stand among them
}

// DescribeColumns gives a table a description of each column that is not empty.
func (r *Reading) DescribeColumns(t *Table) {
	t.Columns = nil
	timesAsked := map[string]int{}
	for _, header := range t.Header.Cells {
		question, _ := SplitOption(spell.CollapseSpaces(spell.Trim(header)))
		timesAsked[question]++
	}
	for _, col := range t.sampleColumns() {
		if col.Index < len(t.Header.Cells) {
			r.describeHeader(t, &col, timesAsked)
		}
		col.describeSample()
		col.MostlyDistinct = col.MostlyDistinct && !t.repeatsPastSample(&col)

		if col.Header != "" || len(col.Sample) > 0 {
			t.Columns = append(t.Columns, col)
		}
	}

	timesHeaded := map[string]int{}
	for c := range t.Columns {
		timesHeaded[t.Columns[c].FoldedHeader]++
	}
	for c := range t.Columns {
		col := &t.Columns[c]
		col.Refs = []string{col.Header}
		if col.FoldedHeader == "" || col.Header == allOthers || timesHeaded[col.FoldedHeader] > 1 {
			col.Refs[0] = t.columnName(c)
			if timesHeaded[spell.Fold(col.Refs[0])] > 0 { // Another is headed so, and a header is looked for first.
				col.Refs[0] = strings.TrimPrefix(col.Refs[0], "column ")
			}
		}
	}
}

// width counts the cells of a table's widest row, which may be its header.
func (t *Table) width() int {
	width := len(t.Header.Cells)
	for _, row := range t.Rows {
		width = max(width, len(row.Cells))
	}
	return width
}

// sampleColumns returns a column, with its sample, for each position up to the end of the widest row.
func (t *Table) sampleColumns() []Column {
	columns := make([]Column, t.width())
	for index := range columns {
		columns[index].Index = index
	}

	for i, row := range t.Rows {
		// A sample is measured against the rows that it took to gather, and at least as many as a full sample would take.
		rowsSpanned := max(i+1, min(len(t.Rows), SampleSize))
		for index, cell := range row.Cells {
			col := &columns[index]
			if len(col.Sample) < SampleSize && !spell.IsBlank(cell) {
				col.Sample = append(col.Sample, spell.Trim(cell))
				col.MostlyFilled = 100*len(col.Sample) >= filledPercent*rowsSpanned
			}
		}
	}
	return columns
}

// repeatsPastSample looks through all of a column that may hold ids. A long table of pairs that is sorted by one side
// repeats nobody of the other in its first rows.
func (t *Table) repeatsPastSample(col *Column) bool {
	const columnsSearched = 8
	if len(t.Rows) <= SampleSize || col.Index >= columnsSearched || !col.MostlyDistinct {
		return false
	}
	distinct := map[string]bool{}
	filled := 0
	for _, row := range t.Rows {
		if cell := row.At(col.Index); cell != "" {
			distinct[cell] = true
			filled++
		}
	}
	return 100*len(distinct) < DistinctPercent*filled
}

// describeHeader sets the fields that come from a column's header. It is told how many of the headers start with each question.
func (r *Reading) describeHeader(t *Table, col *Column, timesAsked map[string]int) {
	col.Header = spell.CollapseSpaces(spell.Trim(t.Header.Cells[col.Index]))
	col.FoldedHeader = spell.Fold(col.Header)
	col.Words = vocab.WordsOf(col.Header)
	col.Ordinal = vocab.OrdinalOfHeader(col.Header)

	// An id such as "P1 - Pricing" only looks like a question with an option.
	question, option := SplitOption(col.Header)
	col.Option = option
	if col.Option != col.Header && r.IsMentionedElsewhere(t, col.Header) {
		col.Option = col.Header
	}
	// The question may speak of places too, as in "Your first choice counts most [Second choice]".
	if last := col.Option[strings.LastIndex(col.Option, " - ")+1:]; col.Option != col.Header && vocab.WordsOf(last).Has(vocab.Choice) {
		col.Ordinal = cmp.Or(vocab.PlaceIn(last), col.Ordinal)
	}
	// A grid asks its question more than once, so "Wed 10:20 - 12:10" is whole.
	if timesAsked[question] == 1 && strings.HasPrefix(col.Header, question+" - ") && !r.IsMentionedElsewhere(t, option) {
		col.Option = col.Header
	}
}

// describeSample sets the fields that say what a column's sample looks like.
func (col *Column) describeSample() {
	distinct := spell.IDSet{}
	distinct.Add(col.Sample...)
	col.MostlyDistinct = 100*len(distinct) >= DistinctPercent*len(col.Sample)

	values := parseAllNumbers(col.Sample)
	col.Numeric = len(values) > 0
	col.Whole = pick.AllPass(values, spell.IsWhole)
	col.Labelled = !col.Numeric && pick.MostPass(col.SmallSample(), spell.IsLabelledNumber)

	// A workbook stores a date as a count of days, with the time of day as its fraction.
	dates := pick.AllPass(col.Sample, IsDate)
	writtenTimes := dates && strings.Contains(col.Sample[0], ":")
	storedTimes := pick.AllPass(values, isDayCount) && !col.Whole && !col.Words.IsQuestion()
	col.Timestamps = col.Words.Has(vocab.Time) || writtenTimes || storedTimes
	col.DateLike = col.Timestamps || dates
}

// parseAllNumbers returns the values of some cells, or nil if any is not a number.
func parseAllNumbers(cells []string) []float64 {
	var values []float64
	for _, cell := range cells {
		value, ok := spell.AsNumber(cell)
		if !ok {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// SmallSample returns the cells that the costlier heuristics look at.
func (col *Column) SmallSample() []string { return pick.First(col.Sample, SmallSampleSize) }

// IsMostlyNumbers reports whether most of a column's cells are numbers, or places such as "2nd choice".
func (col *Column) IsMostlyNumbers() bool {
	if col.DateLike {
		return false
	}
	return col.Numeric || pick.MostPass(col.SmallSample(), func(cell string) bool { return spell.IsNumber(cell) || vocab.IsPlace(cell) })
}

// HasShortHeader reports whether a header is a label such as "student id", and not a sentence that may use a word in passing.
func (col *Column) HasShortHeader() bool {
	const maxWords = 2
	return len(col.Words) <= maxWords
}

// IsHeadedSeats reports whether a column holds numbers under a header such as "seats".
func (col *Column) IsHeadedSeats() bool {
	return col.Words.Has(vocab.Capacity) && col.IsMostlyNumbers()
}

// IsName reports whether a column holds the names of a table's own doctors or hospitals.
func (col *Column) IsName() bool {
	const maxWords = 3
	namesSomethingElse := col.Words.Has(vocab.Address) || col.Words.Has(vocab.Choice) || col.Words.Has(vocab.Partner) ||
		col.Words.Has(vocab.ID)
	said := pick.Filter(col.Words, func(word string) bool { return !vocab.Asking.Holds(word) })
	return len(said) <= maxWords && (col.Words.Has(vocab.Name) || col.Words.Has(vocab.Title)) && !namesSomethingElse && !col.Numeric
}

var (
	// optionHeader matches "question [option]" in its first two groups, and "question - option" in its last two.
	optionHeader = pattern.Lazy(`^(.*?)\s*\[(.+)\]$|^(.+?) - (.+)$`)
	// rankInGroupHeader matches Qualtrics' "question - Ranks - group - option - Rank", whose group is part of the question.
	rankInGroupHeader = pattern.Lazy(`^(.+ - Ranks - .+?) - (.+) - Rank$`)
)

// SplitOption parts the header of a form's grid into its question and its option. Any other header is all option.
func SplitOption(header string) (question, option string) {
	if match := rankInGroupHeader().FindStringSubmatch(header); match != nil {
		return match[1], match[2]
	}
	match := optionHeader().FindStringSubmatch(header)
	if match == nil {
		return "", header
	}
	return match[1] + match[3], match[2] + match[4] // The groups of the form that did not match are empty.
}

// SplitOptionUnlessKnown is like SplitOption, but goes by the ids. It leaves whole an id that only looks like a question
// with an option, and looks past a dash that is part of the question.
func SplitOptionUnlessKnown(header string, others *IDList) (question, option string) {
	if others.Knows(header) {
		return "", header
	}
	question, option = SplitOption(header)
	if more, last, hasDash := strings.Cut(option, " - "); hasDash && !others.Knows(option) && others.Knows(last) {
		return question + " - " + more, last
	}
	return question, option
}

// LookLikeGrid reports whether several columns hold only numbers, under headers that could be names and not places in a ranking.
func (t *Table) LookLikeGrid(columns []int) bool {
	return len(columns) > 1 && pick.AllPass(columns, func(c int) bool {
		col := &t.Columns[c]
		isName := col.Option != col.Header || col.Header != "" && col.Ordinal == 0 && !col.Words.Has(vocab.Choice)
		return isName && (col.Numeric || len(col.Sample) == 0)
	})
}
