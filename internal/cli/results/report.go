package results

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/result/report"
)

// NewReport returns the command report.
func NewReport() *cobra.Command {
	cmd := &cobra.Command{
		Use: "report INPUT [RESULT] -o FILE", Short: "Write the report, the letters or the waiting lists of a published result",
		Long: `Audit a result, and write its report with every doctor's explanation. With no RESULT the market is solved
again, so give the options that it was solved with.

` + source.ResultHelp + "\n\n" + source.Help,
		Example: "  matchd report forms/ result.csv --seed 2027-03-15 -o report.html\n" +
			"  matchd report forms/ result.csv --seed 2027-03-15 --format explanations-csv --bom -o letters.csv",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	output := flags.StringP("output", "o", "", "the `file` to write; - is standard output")
	formatName := terminal.AddOneOf(flags, "format", "the form of the result",
		append([]string{"html"}, slices.DeleteFunc(report.FormatNames(), func(name string) bool { return name == "html" })...)...)
	bom := flags.Bool("bom", false, "start CSV with a byte-order mark, which Excel and Word need to show accents")
	options := source.AddOptionFlags(flags)
	in := source.AddFlags(flags).WithChangeFlags()
	terminal.Require(cmd, "output")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkByteOrderMark(*bom, formatName.String()); err != nil {
			return err
		}
		published, err := in.PublishedResult(cmd.Context(), args, options)
		if err != nil {
			return err
		}
		inputs := in.Files()
		for _, path := range args {
			inputs = append(inputs, terminal.NamedFile{Name: "RESULT", Path: path})
		}
		if err := terminal.RefuseOverwrites([]terminal.NamedFile{{Name: "--output", Path: *output}}, inputs...); err != nil {
			return err
		}
		format, err := report.FormatNamed(formatName.String())
		if err != nil {
			return err
		}
		write := func(w io.Writer) error { return format.Write(cmd.Context(), w, published) }
		if err := terminal.WriteTo(*output, withByteOrderMark(*bom, write)); err != nil {
			return err
		}
		tellWritten(*output, published.Overview.GetStability())
		return terminal.ExitFor(published.Overview.GetStability())
	}
	return cmd
}
