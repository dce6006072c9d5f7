package spreadsheet

import (
	"math"
	"strings"
)

// describeColumns describes each column that is not empty.
func (r *reader) describeColumns(t *table) {
	const sampled = 500
	width := len(t.header.cells)
	for _, row := range t.rows {
		width = max(width, len(row.cells))
	}
	columns := make([]column, width)
	for n, row := range t.rows {
		for index, cell := range row.cells {
			if c := &columns[index]; len(c.sample) < sampled && trim(cell) != "" {
				c.sample = append(c.sample, trim(cell))
				c.mostlyFilled = 4*len(c.sample) >= 3*min(len(t.rows), max(n+1, sampled))
			}
		}
	}
	t.columns = nil
	for index, c := range columns {
		c.index = index
		if index < len(t.header.cells) {
			c.header = strings.Join(strings.Fields(trim(t.header.cells[index])), " ")
			c.words = wordsOf(c.header)
			_, c.option = splitOption(c.header)
			if c.option != c.header && r.isMentionedElsewhere(t, c.header) {
				c.option = c.header
			}
			c.ordinal = c.words.ordinal()
		}
		c.classify()
		if c.header != "" || len(c.sample) > 0 {
			t.columns = append(t.columns, c)
		}
	}
}

// classify says what a column's sample looks like.
func (c *column) classify() {
	filled := len(c.sample) > 0
	c.numeric = filled
	c.whole = filled
	dates := filled
	days := filled
	seen := idSet{}
	for _, cell := range c.sample {
		seen[foldID(cell)] = true
		if c.numeric {
			value, cause := parseNumber(cell, true)
			c.numeric = cause == ""
			c.whole = c.whole && cause == "" && value == math.Trunc(value)
			days = days && cause == "" && isDayCount(value)
		}
		dates = dates && isDate(cell)
	}
	c.mostlyDistinct = 10*len(seen) >= 7*len(c.sample)
	c.timestamps = c.words.has(timeWords) || dates && strings.Contains(c.sample[0], ":") || days && !c.whole && !c.words.isQuestion()
	c.dateLike = c.timestamps || dates
	c.labelled = !c.numeric && fractionOf(c.sample[:min(len(c.sample), 50)], func(cell string) bool { return !isNumber(cell) && numberIn(cell) > 0 }) > 0.5
}

// isMostlyNumbers reports whether most of a column's cells are numbers, or places such as "2nd choice".
func (c *column) isMostlyNumbers() bool {
	return !c.dateLike && (c.numeric || fractionOf(c.sample[:min(len(c.sample), 50)], func(cell string) bool { return isNumber(cell) || placeIn(cell) > 0 }) > 0.5)
}

type column struct {
	index       int // in a row's cells
	joinedIndex int // the index of the cell that ends a name which this one starts, or 0
	header      string
	option      string // the id in its header, if it is a matrix's or a grid's
	words       words
	ordinal     int // the place in a ranking that its header names, or 0
	used        bool
	// What a sample of its cells that are not blank looks like.
	sample                   []string
	numeric, whole           bool
	mostlyDistinct, dateLike bool
	timestamps               bool // they are dates with a time of day
	mostlyFilled             bool // few are blank
	labelled                 bool // most are a number with words, such as "4 stars"
}
