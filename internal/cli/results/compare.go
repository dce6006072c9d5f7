package results

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result/compare"
	"github.com/matchd/matchd/internal/result/report"
)

// NewCompare returns the command compare.
func NewCompare() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compare INPUT [BEFORE] AFTER", Short: "Say who moved between two results, and what each hospital gained and lost",
		Long: `Say who moved between two results, up or down, and what each hospital gained and lost. They may be of two
versions of a market; give the later one as INPUT, since its rankings say which way is up.

BEFORE and AFTER are each a Match in JSON, or a table of doctors and their hospitals. A later round in JSON
remembers the result that it came after, and so needs no BEFORE.

` + source.Help,
		Example: "  matchd solve forms/ --seed 2027-03-15 --seats Wetlands=+2 -o more.csv\n  matchd compare forms/ result.csv more.csv",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	format := terminal.AddOneOf(flags, "format", "the form of the result", "table", "json", "csv")
	in := source.AddFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		paths, err := in.TakeArguments(args, 2)
		if err != nil {
			return err
		}
		if len(paths) == 0 {
			return terminal.UsageError("give two results, BEFORE and AFTER, or one of a later round")
		}

		loaded, err := in.Load(cmd.Context(), nil)
		if err != nil {
			return err
		}
		comparison, err := compareFiles(in, &loaded, paths)
		if err != nil {
			return err
		}
		if format.String() == "csv" {
			return report.Moves(terminal.Stdout, loaded.Market, comparison)
		}
		return terminal.PrintResult(format, comparison, func(t *terminal.Text) { writeComparison(t, comparison) })
	}
	return cmd
}

func compareFiles(in *source.Input, loaded *source.Loaded, paths []string) (*pb.MatchComparison, error) {
	if len(paths) == 1 {
		match, err := in.ReadPublished(paths[0], loaded)
		if err != nil {
			return nil, err
		}
		if loaded.Market.Round == nil {
			return nil, terminal.UsageError("give two results, BEFORE and AFTER, since " + paths[0] + " does not record a round before it")
		}
		return compare.WithRoundBefore(loaded.Market, match.GetAssignments(), paths[0])
	}

	var matches []*pb.Match
	var sides []compare.Side
	for _, path := range paths {
		match, err := in.ReadResult(path, loaded.Market.Given(), source.AnyVersion)
		if err != nil {
			return nil, err
		}
		warnOfUnknownHospitals(path, loaded.Market, match)
		matches = append(matches, match)
		sides = append(sides, compare.Side{Field: path, Assignments: match.GetAssignments()})
	}
	if compare.Follows(matches[0], matches[1]) {
		terminal.Tell("note", paths[0]+" is a later round of "+paths[1]+", and so is taken as AFTER")
		slices.Reverse(sides)
	}
	return compare.Results(loaded.Market, sides[0], sides[1])
}

func warnOfUnknownHospitals(path string, m *market.Market, match *pb.Match) {
	unknown := map[string]bool{}
	for _, a := range match.GetAssignments() {
		if a.GetHospital() != "" && m.LookUpHospital(a.GetHospital()) < 0 {
			unknown[a.GetHospital()] = true
		}
	}
	if len(unknown) > 0 {
		terminal.Tell("warning", path+" has places at hospitals that are not in this market: "+problem.List(slices.Sorted(maps.Keys(unknown))))
	}
}

func writeComparison(t *terminal.Text, c *pb.MatchComparison) {
	gained := map[string][]string{}
	lost := map[string][]string{}
	if len(c.GetMoves()) > 0 {
		t.Line("DOCTOR", "BEFORE", "AFTER", "MOVE")
		for _, move := range c.GetMoves() {
			direction := report.DirectionName(move.GetDirection())
			t.Line(move.GetDoctor(), describePlace(move.GetBefore()), describePlace(move.GetAfter()), direction)
			noteOnlyIn(lost, move.GetBefore(), move.GetAfter())
			noteOnlyIn(gained, move.GetAfter(), move.GetBefore())
		}
		t.Line()
	}
	if len(c.GetHospitals()) > 0 {
		t.Line("HOSPITAL", "BEFORE", "AFTER", "GAINED", "LOST")
		for _, h := range c.GetHospitals() {
			id := h.GetHospital()
			t.Line(id, fmt.Sprint(h.GetBefore()), fmt.Sprint(h.GetAfter()), terminal.Names(gained[id]), terminal.Names(lost[id]))
		}
		t.Line()
	}
	n := c.GetCounts()
	declined := ""
	if n.Declined != nil {
		declined = fmt.Sprintf(" %d declined,", n.GetDeclined())
	}
	t.Line(fmt.Sprintf("%d up, %d down, %d sideways,%s %d joined, %d left, %d unchanged",
		n.GetUp(), n.GetDown(), n.GetSideways(), declined, n.GetJoined(), n.GetLeft(), n.GetUnchanged()))
}

// noteOnlyIn lists a doctor under each hospital that one assignment gives them and another does not.
func noteOnlyIn(byHospital map[string][]string, one, other *pb.Assignment) {
	isInOther := map[string]bool{}
	for place := range market.EachPlace(other) {
		isInOther[place.GetHospital()] = true
	}
	for place := range market.EachPlace(one) {
		if h := place.GetHospital(); !isInOther[h] {
			byHospital[h] = append(byHospital[h], place.GetDoctor())
		}
	}
}

func describePlace(whole *pb.Assignment) string {
	if whole == nil {
		return "-"
	}
	var places []string
	for a := range market.EachPlace(whole) {
		name := a.GetHospital()
		if a.GetContract() != "" {
			name += ", " + a.GetContract()
		}
		switch {
		case a.Hospital == nil:
			places = append(places, "(unplaced)")
		case a.Rank == nil:
			places = append(places, name+" (not ranked)")
		default:
			places = append(places, fmt.Sprintf("%s (rank %d)", name, a.GetRank()))
		}
	}
	return strings.Join(places, "; ")
}
