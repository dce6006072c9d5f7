package main

import "github.com/spf13/cobra"

func addInstanceOutput(cmd *cobra.Command) *string {
	return cmd.Flags().StringP("output", "o", "-", "the `file` to write, ending in .json or .binpb; - is JSON on standard output")
}

func newConvert() *cobra.Command {
	cmd := &cobra.Command{
		Use: "convert INPUT -o FILE", Short: "Validate a market and write it as JSON or binary protobuf",
		Long: "Validate a market and write it as JSON or binary protobuf.\n\n" + inputHelp,
	}
	cmd.Flags().SortFlags = false
	output := addInstanceOutput(cmd)
	in := addInputFlags(cmd.Flags()).withChangeFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in.keepsInstance = true
		loaded, err := in.loadOnly(cmd.Context(), args, nil)
		if err != nil {
			return err
		}
		warnAll(loaded.market.Warnings)
		return writeMessage(*output, loaded.instance)
	}
	return cmd
}
