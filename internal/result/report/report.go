// Package report writes a finished match as a file: CSV, a workbook, or a self-contained HTML page.
package report

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

// Format is a kind of file.
type Format struct {
	MediaType string
	Write     func(ctx context.Context, w io.Writer, r *result.Result) error
	// IsByRows says that it is written a row at a time, and so needs little memory beside the result.
	IsByRows bool
}

const (
	csvType      = "text/csv; charset=utf-8"
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
)

// The released CSV files have ids alone, under fixed headers.
const (
	bare     = false
	labelled = true
)

var formats = map[string]Format{
	"csv":                 {csvType, asCSV(byDoctor(bare)), true},
	"hospitals-csv":       {csvType, asCSV(byHospital(bare)), true},
	"named-csv":           {csvType, asCSV(byDoctor(labelled)), true},
	"named-hospitals-csv": {csvType, asCSV(byHospital(labelled)), true},
	"waiting-csv":         {csvType, asCSV(waitingLists), false},
	"moves-csv":           {csvType, asCSV(movesOfRound), false},
	"explanations-csv":    {csvType, asCSV(letters), false},
	"explanations-xlsx":   {workbookType, asWorkbook(letters), false},
	"xlsx":                {workbookType, asWorkbook(byDoctor(labelled), byHospital(labelled)), false},
	"html":                {"text/html; charset=utf-8", writePage, false},
}

// FormatNames returns them all, sorted.
func FormatNames() []string { return slices.Sorted(maps.Keys(formats)) }

// FormatNamed returns a format. The default is "csv".
func FormatNamed(name string) (Format, error) {
	format, known := formats[cmp.Or(name, "csv")]
	if !known {
		return format, problem.UnknownValue.Says(`"{value}" is not one of {values}`, name,
			strings.Join(FormatNames(), ", ")).In("format")
	}
	return format, nil
}
