package markets

import (
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market/synth"
)

// NewGenerate returns the command generate.
func NewGenerate() *cobra.Command {
	cmd := &cobra.Command{
		Use: "generate", Short: "Invent a market", Args: cobra.NoArgs,
		Example: "  matchd generate --doctors 45000 --oracle reserves -o market.binpb\n  matchd generate --with couples,minimums",
	}
	flags := cmd.Flags()
	config := synth.Config{}
	flags.SortFlags = false
	output := terminal.AddInstanceOutput(cmd)
	flags.IntVar(&config.Doctors, "doctors", 100, "how many doctors")
	flags.IntVar(&config.Hospitals, "hospitals", 0, "how many hospitals (default 2 for every 15 doctors)")
	flags.IntVar(&config.Choices, "choices", 12, "how many hospitals each doctor ranks")
	flags.IntVar(&config.Seats, "seats", 0, "every hospital's seats (default varied, for about nine tenths of the doctors)")
	flags.Uint64Var(&config.Seed, "seed", 0, "a number that fixes the market")
	oracle := terminal.AddOneOf(flags, "oracle", "every hospital's kind of preference", synth.Oracles...)
	shape := terminal.AddOneOf(flags, "shape", "noisy agreement, everyone ranking alike, or one rejection a round", synth.Shapes...)
	flags.StringSliceVar(&config.With, "with", nil, "further `rules`, any of: "+strings.Join(synth.Rules, ", "))
	cmd.RunE = func(*cobra.Command, []string) error {
		config.Oracle = oracle.String()
		config.Shape = shape.String()
		invented, err := synth.New(config)
		if err != nil {
			return terminal.UsageError(err.Error())
		}
		const mostHeldWhole = 200_000 // entries, which are more than a file that is indented has
		if invented.Entries <= mostHeldWhole {
			return terminal.WriteMessage(*output, invented.Whole())
		}
		debug.SetGCPercent(10) // What is live holds no pointers, so collecting often is cheap.
		return terminal.WriteParts(*output, invented.Parts)
	}
	return cmd
}
