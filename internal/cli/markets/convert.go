package markets

import (
	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/problem"
)

// NewConvert returns the command convert.
func NewConvert() *cobra.Command {
	cmd := &cobra.Command{
		Use: "convert INPUT -o FILE", Short: "Validate a market and write it as JSON or binary protobuf",
		Long: "Validate a market and write it as JSON or binary protobuf.\n\n" + source.Help,
	}
	cmd.Flags().SortFlags = false
	output := terminal.AddInstanceOutput(cmd)
	labels := source.AddLabelFlag(cmd.Flags())
	in := source.AddFlags(cmd.Flags()).WithChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in.KeepsInstance = true
		loaded, err := in.LoadOnly(cmd.Context(), args, nil)
		if err != nil {
			return err
		}
		terminal.WarnAll(problem.Texts(loaded.Market.Warnings))
		labels.Apply(loaded.Instance)
		return terminal.WriteMessage(*output, loaded.Instance)
	}
	return cmd
}
