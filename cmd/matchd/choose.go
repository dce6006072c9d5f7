package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/solver"
)

func newChoose() *cobra.Command {
	cmd := &cobra.Command{
		Use: "choose INPUT --hospital ID", Short: "Find one hospital's best subset",
		Long:    "Find one hospital's best subset of some doctors, whatever they rank.\n\n" + inputHelp,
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
	format := addOneOf(flags, "format", "the form of the result", "table", "json")
	options := addChoiceFlags(flags)
	in := addInputFlags(flags)
	require(cmd, "hospital")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		loaded, err := in.loadOnly(cmd.Context(), args, options.message())
		if err != nil {
			return err
		}
		warnAll(loaded.market.OracleWarnings)
		if flags.Changed("among") {
			request.Among = &pb.DoctorSet{Doctors: *among}
		}
		response, err := solver.Choose(cmd.Context(), loaded.market, request, loaded.options)
		if err != nil {
			return err
		}
		return printResult(format, response, func(t *text) {
			t.line("Chosen:", names(response.GetDoctors()))
			t.line("Proved best:", fmt.Sprint(response.GetExact()))
			t.queries(response.GetQueries(), response.GetCriticalSets())
		})
	}
	return cmd
}
