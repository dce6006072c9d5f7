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

const csvType = "text/csv; charset=utf-8"

var formats = map[string]Format{
	"csv":              {csvType, writeDoctorsCSV, true},
	"hospitals-csv":    {csvType, writeHospitalsCSV, true},
	"explanations-csv": {csvType, writeExplanationsCSV, false},
	"xlsx":             {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", writeWorkbook, false},
	"html":             {"text/html; charset=utf-8", writePage, false},
}

// FormatNamed returns a format. The default is "csv".
func FormatNamed(name string) (Format, error) {
	format, known := formats[cmp.Or(name, "csv")]
	if !known {
		return format, problem.UnknownValue.Says(`"{value}" is not one of {values}`, name,
			strings.Join(slices.Sorted(maps.Keys(formats)), ", ")).In("format")
	}
	return format, nil
}
