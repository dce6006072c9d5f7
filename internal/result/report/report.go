// Package report writes a finished match as a file: CSV, a workbook, or a self-contained HTML page.
package report

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/result"
)

// Format is a kind of file.
type Format struct {
	MediaType string
	Write     func(ctx context.Context, w io.Writer, r *result.Result) error
}

const csvType = "text/csv; charset=utf-8"

var formats = map[string]Format{
	"csv":           {csvType, writeDoctorsCSV},
	"hospitals-csv": {csvType, writeHospitalsCSV},
	"xlsx":          {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", writeWorkbook},
	"html":          {"text/html; charset=utf-8", writePage},
}

// FormatNamed returns a format. The default is "csv".
func FormatNamed(name string) (Format, error) {
	format, known := formats[cmp.Or(name, "csv")]
	if !known {
		return format, invalid.Field("format", invalid.Quote(name)+" is not one of "+strings.Join(slices.Sorted(maps.Keys(formats)), ", "))
	}
	return format, nil
}

// Verdict puts a verdict into a word or two, and says what it means.
func Verdict(v pb.Verdict) (name, meaning string) {
	switch v {
	case pb.Verdict_VERDICT_STABLE:
		return "stable", "Proved: no hospital can do better with doctors who would rather be there."
	case pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE:
		return "stable if substitutable", "Proved, provided that the unproved hospitals' preferences are substitutable, as they promised."
	case pb.Verdict_VERDICT_UNSTABLE:
		return "unstable", "Some hospital can do better with doctors who would rather be there, " +
			"or a doctor is placed where they do not rank."
	default:
		return "unknown", "No block was found, but the unproved hospitals could not be audited."
	}
}
