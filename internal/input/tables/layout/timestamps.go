package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// datePattern matches a date in numbers, with or without a time of day.
var datePattern = pattern.Lazy(`(?i)^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})` + // groups 1 to 3: the date
	`(?:[ T,]+(\d{1,2}):(\d{2})(?::(\d{2}))?(?:\.\d+)?` + // groups 4 to 6: the hour, the minute and the second
	`[\s\x{202f}]*(?:([ap])\.?\s?m\b)?.*)?$`) // group 7: the a or the p of am or pm

// IsDate reports whether a cell is a date in numbers, with or without a time.
func IsDate(cell string) bool {
	match := datePattern().FindStringSubmatch(spell.Trim(cell))
	return match != nil && (len(match[3]) > 1 || len(match[1]) == len("2027")) // 1.2.3 is the number of a topic.
}

// IsTime reports whether a cell is a date with a time of day, as it is written or as a workbook stores it.
func IsTime(cell string) bool {
	days, isNumber := spell.AsNumber(cell)
	return IsDate(cell) && strings.Contains(cell, ":") || isNumber && isDayCount(days)
}

// isDayCount reports whether a number could be a recent date as a workbook stores it, in days since the end of 1899.
func isDayCount(value float64) bool {
	const startOf2010, startOf2050 = 40179, 54789
	return startOf2010 <= value && value < startOf2050
}

// writtenTime is a timestamp whose date could still be read in several orders.
type writtenTime struct {
	date        [3]int // from left to right
	secondOfDay int
}

func parseTime(cell string) (writtenTime, bool) {
	match := datePattern().FindStringSubmatch(spell.Trim(cell))
	if match == nil {
		return writtenTime{}, false
	}
	number := func(group int) int {
		value, _ := strconv.Atoi(match[group]) // Only a part that was left out fails, and it counts as 0.
		return value
	}

	hour := number(4)
	switch strings.ToLower(match[7]) {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	return writtenTime{
		date:        [3]int{number(1), number(2), number(3)},
		secondOfDay: 3600*hour + 60*number(5) + number(6),
	}, true
}

// dateOrder is a way of reading a date: the positions of its year, its month and its day.
type dateOrder struct{ year, month, day int }

var dateOrders = []dateOrder{
	{year: 0, month: 1, day: 2},
	{month: 0, day: 1, year: 2},
	{day: 0, month: 1, year: 2},
}

// allows reports whether a date makes sense in this order. A first number is a year just when it is too large for a day.
func (o dateOrder) allows(written writtenTime) bool {
	const lastMonth, lastDay = 12, 31
	if written.date[o.month] > lastMonth || written.date[o.day] > lastDay {
		return false
	}
	startsWithYear := written.date[0] > lastDay
	wantsYearFirst := o.year == 0
	return startsWithYear == wantsYearFirst
}

// sortKey returns the parts of a timestamp, the most significant first.
func (o dateOrder) sortKey(written writtenTime) []int {
	return []int{written.date[o.year], written.date[o.month], written.date[o.day], written.secondOfDay}
}

// timeColumn orders a table's rows by their timestamps.
type timeColumn struct {
	table  *Table
	column int
	orders []dateOrder // those that allow every date in the column
}

// times returns the order of a table's rows in time, or nil if it has no timestamps.
func (t *Table) times() *timeColumn {
	c := t.ColumnFor(UseTimestamp)
	if c == NoColumn {
		return nil
	}
	orders := slices.Clone(dateOrders)
	for _, row := range t.Rows {
		if written, ok := parseTime(t.Cell(row, c)); ok {
			orders = slices.DeleteFunc(orders, func(order dateOrder) bool { return !order.allows(written) })
		}
	}
	return &timeColumn{table: t, column: c, orders: orders}
}

// isEarlier reports whether row a is certainly earlier than row b, whichever way their dates are read.
func (times *timeColumn) isEarlier(a, b load.Row) bool {
	cellA := times.table.Cell(a, times.column)
	cellB := times.table.Cell(b, times.column)

	// A workbook's counts of days can be compared as they are.
	if daysA, okA := spell.AsNumber(cellA); okA {
		daysB, okB := spell.AsNumber(cellB)
		return okB && daysA < daysB
	}

	timeA, okA := parseTime(cellA)
	timeB, okB := parseTime(cellB)
	if !okA || !okB {
		return false
	}
	return pick.AllPass(times.orders, func(order dateOrder) bool {
		return slices.Compare(order.sortKey(timeA), order.sortKey(timeB)) < 0
	})
}
