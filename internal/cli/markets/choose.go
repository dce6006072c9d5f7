package markets

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/solver"
)

// NewChoose returns the command choose.
func NewChoose() *cobra.Command {
	cmd := &cobra.Command{
		Use: "choose INPUT --hospital ID", Short: "Find one hospital's best subset",
		Long:    "Find one hospital's best subset of some doctors, whatever they rank.\n\n" + source.Help,
		Example: "  matchd choose market.json --hospital mercy --among ana,ben --price ana=2.5",
	}
	flags := cmd.Flags()
	request := &pb.ChooseRequest{Prices: map[string]float64{}}
	flags.SortFlags = false
	flags.StringVar(&request.Hospital, "hospital", "", "the `id` of the hospital that chooses")
	among := flags.StringSlice("among", nil, "the `ids` of the doctors on offer (default all)")
	flags.Func("price", "a doctor's price as `id=number`, for a demand query; may be repeated", func(pair string) error {
		i := strings.LastIndex(pair, "=")
		price, err := strconv.ParseFloat(pair[i+1:], 64)
		if i < 0 || err != nil {
			return errors.New("must be id=number")
		}
		request.Prices[pair[:i]] = price
		return nil
	})
	format := terminal.AddOneOf(flags, "format", "the form of the result", "table", "json")
	options := source.AddChoiceFlags(flags)
	in := source.AddFlags(flags)
	terminal.Require(cmd, "hospital")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		loaded, err := in.LoadOnly(cmd.Context(), args, options.Message())
		if err != nil {
			return err
		}
		terminal.WarnAll(problem.Texts(loaded.Market.OracleWarnings))
		if flags.Changed("among") {
			request.Among = &pb.DoctorSet{Doctors: *among}
		}
		response, err := solver.Choose(cmd.Context(), loaded.Market, request, loaded.Options)
		if err != nil {
			return err
		}
		return terminal.PrintResult(format, response, func(t *terminal.Text) {
			t.Line("Chosen:", terminal.Names(response.GetDoctors()))
			t.Line("Proved best:", fmt.Sprint(response.GetExact()))
			t.Queries(response.GetQueries(), response.GetCriticalSets())
		})
	}
	return cmd
}
