package spreadsheet

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var datePattern = regexp.MustCompile(`(?i)^(\d{1,4})[-/.](\d{1,2})[-/.](\d{2,4})(?:[ T,]+(\d{1,2}):(\d{2})(?::(\d{2}))?(?:\.\d+)?[\s\x{202f}]*([ap]m)?.*)?$`)

func isDate(cell string) bool { return datePattern.MatchString(trim(cell)) }

// isDayCount reports whether a number could be a date from 2010 to 2050, as a workbook stores it.
func isDayCount(value float64) bool { return 40179 <= value && value < 54789 }

// writtenTime is the numbers of a date as written, and the second of that day.
type writtenTime [4]int

func parseTime(cell string) (m writtenTime, ok bool) {
	parts := datePattern.FindStringSubmatch(trim(cell))
	if parts == nil {
		return m, false
	}
	var n [6]int
	for i := range n {
		n[i], _ = strconv.Atoi(parts[i+1])
	}
	if half := strings.ToLower(parts[7]); half == "am" {
		n[3] %= 12
	} else if half == "pm" {
		n[3] = n[3]%12 + 12
	}
	return writtenTime{n[0], n[1], n[2], 3600*n[3] + 60*n[4] + n[5]}, true
}

// timeColumn orders a table's rows by its timestamps.
type timeColumn struct {
	table  *table
	column int
	// orders are the places of the year, the month and the day that fit every date in the column.
	orders [][3]int
}

// findTimeColumn returns the clock of a table's last column of times, where a form has its time of completion, or nil.
func findTimeColumn(t *table) *timeColumn {
	found := t.unusedWhere(func(c *column) bool { return c.timestamps && len(c.sample) > 0 })
	if len(found) == 0 {
		return nil
	}
	c := &timeColumn{table: t, column: found[len(found)-1], orders: [][3]int{{0, 1, 2}, {2, 0, 1}, {2, 1, 0}}}
	for _, row := range t.rows {
		if m, ok := parseTime(t.cell(row, c.column)); ok {
			c.orders = slices.DeleteFunc(c.orders, func(o [3]int) bool { return m[o[1]] > 12 || m[o[2]] > 31 || (o[0] == 0) != (m[0] > 31) })
		}
	}
	return c
}

// isEarlier reports whether row a is certainly earlier than row b, whichever way its dates are read.
func (c *timeColumn) isEarlier(a, b row) bool {
	if c == nil {
		return false
	}
	first := c.table.cell(a, c.column)
	second := c.table.cell(b, c.column)
	if x, cause := parseNumber(first, true); cause == "" { // a workbook's own count of days
		y, cause := parseNumber(second, true)
		return cause == "" && x < y
	}
	x, okA := parseTime(first)
	y, okB := parseTime(second)
	return okA && okB && len(c.orders) > 0 && !slices.ContainsFunc(c.orders, func(o [3]int) bool {
		return cmp.Or(x[o[0]]-y[o[0]], x[o[1]]-y[o[1]], x[o[2]]-y[o[2]], x[3]-y[3]) >= 0
	})
}
