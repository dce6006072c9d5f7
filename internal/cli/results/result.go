// Package results writes a result, and holds the commands that start from one: explain, report, compare, journal and replay.
package results

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/report"
)

// Flags say where a result goes, and in what form.
type Flags struct {
	format       *terminal.OneOf
	path, report string
	bom          bool
}

// AddFlags adds the flags that say where a result goes.
func AddFlags(flags *pflag.FlagSet) *Flags {
	r := &Flags{}
	r.format = terminal.AddOneOf(flags, "format", "the form of the result; with --output, its extension sets the default",
		append([]string{"table", "json"}, report.FormatNames()...)...)
	flags.StringVarP(&r.path, "output", "o", "", "write the result to a `file` and not to standard output")
	flags.StringVar(&r.report, "report", "", "also write an HTML report to a `file`")
	flags.BoolVar(&r.bom, "bom", false, "start CSV with a byte-order mark, which Excel needs to show accents")
	return r
}

func (r *Flags) formatName() string {
	if !r.format.Given {
		name := formatsByExtension[strings.ToLower(filepath.Ext(r.path))]
		return cmp.Or(name, r.format.String())
	}
	return r.format.String()
}

var formatsByExtension = map[string]string{
	"": "table", ".txt": "table", ".table": "table", ".json": "json", ".csv": "csv", ".hospitals-csv": "hospitals-csv",
	".xlsx": "xlsx", ".html": "html", ".htm": "html",
}

// Check refuses flags that no result could be written with. Call it before any work is done.
func (r *Flags) Check(stdoutIsTerminal bool) error {
	if strings.HasSuffix(r.formatName(), "xlsx") && terminal.IsStdout(r.path) && stdoutIsTerminal {
		return terminal.UsageError("a workbook needs --output with the name of a file")
	}
	return checkByteOrderMark(r.bom, r.formatName())
}

// warnOfExtension says if a file's name promises something other than what it will hold.
func (r *Flags) warnOfExtension() {
	extension := strings.ToLower(filepath.Ext(r.path))
	promised, isKnown := formatsByExtension[extension]
	switch {
	case !isKnown && !r.format.Given:
		terminal.Tell("warning", r.path+" will hold a plain table, since "+extension+" is no format; use .csv, .xlsx, .json or .html")
	case isKnown && promised != "table" && !strings.HasSuffix(r.formatName(), promised):
		terminal.Tell("warning", r.path+" will hold "+r.formatName()+", as --format says")
	}
}

// Files returns those that the result is to be written to.
func (r *Flags) Files() []terminal.NamedFile {
	return []terminal.NamedFile{{Name: "--output", Path: r.path}, {Name: "--report", Path: r.report}}
}

// NeedsExport reports whether the output takes more than a Match holds.
func (r *Flags) NeedsExport() bool {
	return r.report != "" || !slices.Contains([]string{"table", "json", "csv"}, r.formatName())
}

// NeedsAssignments reports whether the result is written from a Match's own assignments. An export finds them for itself.
func (r *Flags) NeedsAssignments() bool {
	return r.formatName() == "table" || r.formatName() == "json"
}

// WriteResult writes a result found in this process.
func (r *Flags) WriteResult(ctx context.Context, solved *result.Result) error {
	export := func(w io.Writer, name string) error {
		format, err := report.FormatNamed(name)
		if err != nil {
			return err
		}
		return format.Write(ctx, w, solved)
	}
	if !r.NeedsAssignments() {
		return r.Write(solved.Overview, export)
	}
	match, err := solved.Match()
	if err != nil {
		return err
	}
	return r.Write(match, export)
}

// Write writes a match, using export for the formats that need more, and returns its verdict's exit status.
func (r *Flags) Write(match *pb.Match, export func(w io.Writer, format string) error) error {
	terminal.WarnAll(match.GetWarnings())
	r.warnOfExtension()
	err := terminal.WriteTo(r.path, withByteOrderMark(r.bom, func(w io.Writer) error {
		switch name := r.formatName(); name {
		case "table":
			return terminal.WriteText(w, func(t *terminal.Text) { t.Match(match) })
		case "json":
			return terminal.WriteMatchJSON(w, match)
		default:
			return export(w, name)
		}
	}))
	if err != nil {
		return err
	}
	if r.report != "" {
		if err := terminal.WriteTo(r.report, func(w io.Writer) error { return export(w, "html") }); err != nil {
			return err
		}
	}
	if r.formatName() != "table" || !terminal.IsStdout(r.path) { // or else the table on the screen has these
		tellOfObjective(match)
	}
	tellWritten(r.path, match.GetStability())
	return terminal.ExitFor(match.GetStability())
}

// checkByteOrderMark refuses the mark for a format that has no use for it.
func checkByteOrderMark(isWanted bool, formatName string) error {
	if isWanted && !strings.HasSuffix(formatName, "csv") {
		return terminal.UsageError("--bom is for the formats of CSV")
	}
	return nil
}

// withByteOrderMark returns a writer of a file that starts with the mark, if it is wanted.
func withByteOrderMark(isWanted bool, write func(io.Writer) error) func(io.Writer) error {
	if !isWanted {
		return write
	}
	return func(w io.Writer) error {
		if _, err := io.WriteString(w, cells.ByteOrderMark); err != nil {
			return err
		}
		return write(w)
	}
}

func tellOfObjective(match *pb.Match) {
	if optimum := result.Optimum(match); optimum != "" {
		terminal.Tell("objective", optimum)
	}
	if hint := match.GetSummary().GetHint(); hint != "" {
		terminal.Tell("hint", hint)
	}
}

// tellWritten gives the verdict beside the name of a file, since it is not on the screen.
func tellWritten(path string, stability *pb.Stability) {
	if !terminal.IsStdout(path) {
		terminal.Tell("wrote", path+"; the verdict is: "+report.VerdictName(stability.GetVerdict()))
	}
}
