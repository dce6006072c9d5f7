package load

import (
	"math"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/matchd/matchd/internal/input/tables/pattern"
)

// A workbook stores a date as a count of days, and only its cell's style says that it is one. It is read as that number, which
// puts times in order, and is shown to people as a date.

// cellAt is a cell's column and row, both from 1.
type cellAt struct{ column, row int }

// dates says which of a sheet's numbers are dates.
type dates struct {
	cells    map[cellAt]bool
	from1904 bool
}

// Shown returns a cell as a person knows it.
func (t *Source) Shown(row Row, index int) string {
	cell := row.At(index)
	if !t.dates.cells[cellAt{index + 1, row.Number}] {
		return cell
	}
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	date, err := excelize.ExcelDateToTime(days, t.dates.from1904)
	switch {
	case err != nil:
		return cell
	case days < 1:
		return date.Round(time.Second).Format(time.TimeOnly)
	case days == math.Trunc(days):
		return date.Format(time.DateOnly)
	default:
		return date.Round(time.Second).Format(time.DateTime)
	}
}

// datesIn finds the dates among some cells, which are listed by name under the numbers of their styles.
func datesIn(book *excelize.File, byStyle map[string][]string) dates {
	found := dates{cells: map[cellAt]bool{}}
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		found.from1904 = *properties.Date1904
	}
	for style, names := range byStyle {
		if !isDateStyle(book, style) {
			continue
		}
		for _, name := range names {
			if column, row, err := excelize.CellNameToCoordinates(name); err == nil {
				found.cells[cellAt{column, row}] = true
			}
		}
	}
	return found
}

var (
	// literalInFormat matches the parts of a number's format whose letters stand for no part of a date.
	literalInFormat = pattern.Lazy(`"[^"]*"|\[[^\]]*\]|\\.`)
	dateInFormat    = pattern.Lazy(`(?i)yy|dd|h:m|d.m|m.d`)
)

func isDateStyle(book *excelize.File, number string) bool {
	const firstBuiltIn, lastBuiltIn = 14, 22 // of the formats that the standard gives for dates and times
	index, err := strconv.Atoi(number)
	if err != nil {
		return false
	}
	style, err := book.GetStyle(index)
	switch {
	case err != nil:
		return false
	case style.CustomNumFmt != nil:
		return dateInFormat().MatchString(literalInFormat().ReplaceAllString(*style.CustomNumFmt, ""))
	default:
		return firstBuiltIn <= style.NumFmt && style.NumFmt <= lastBuiltIn
	}
}
