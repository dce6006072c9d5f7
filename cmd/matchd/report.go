package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/result/report"
)

func newReport() *cobra.Command {
	cmd := &cobra.Command{
		Use: "report INPUT [RESULT] -o FILE", Short: "Write the HTML report of a published result",
		Long: `Audit a result, and write its report with every doctor's explanation. With no RESULT the market is solved
again, so give the options that it was solved with.

` + resultHelp + "\n\n" + inputHelp,
		Example: "  matchd report forms/ result.csv --seed 2027-03-15 -o report.html",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	output := flags.StringP("output", "o", "", "the HTML `file` to write; - is standard output")
	options := addOptionFlags(flags)
	in := addInputFlags(flags).withChangeFlags()
	require(cmd, "output")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		published, err := in.publishedResult(cmd.Context(), args, options)
		if err != nil {
			return err
		}
		inputs := in.files()
		for _, path := range args {
			inputs = append(inputs, namedFile{"RESULT", path})
		}
		if err := refuseOverwrites([]namedFile{{"--output", *output}}, inputs...); err != nil {
			return err
		}
		format, err := report.FormatNamed("html")
		if err != nil {
			return err
		}
		if err := writeTo(*output, func(w io.Writer) error { return format.Write(cmd.Context(), w, published) }); err != nil {
			return err
		}
		tellWritten(*output, published.Overview.GetStability())
		return exitFor(published.Overview.GetStability())
	}
	return cmd
}
