package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// OddsFormat returns a way to write a simulation. The market is its first, and gives the names.
func OddsFormat(name string) (func(io.Writer, *market.Market, *pb.Simulation) error, error) {
	switch name {
	case "csv":
		return writeChances, nil
	case "html":
		return writeOddsPage, nil
	default:
		return nil, problem.UnknownValue.Says(`"{value}" is not one of {values}`, name, "csv, html").In("format")
	}
}

// ChanceRow is a doctor's chance of one hospital, in the first market and under any alternative.
type ChanceRow struct {
	Hospital      string
	Chance, Other float64
}

// ChanceRows sets a doctor's two lists side by side. Having no place comes last.
func ChanceRows(doctor *pb.DoctorOdds) (rows []ChanceRow) {
	for _, chance := range doctor.GetChances() {
		rows = append(rows, ChanceRow{Hospital: chance.GetHospital(), Chance: chance.GetChance()})
	}
	for _, chance := range doctor.GetOtherChances() {
		at := slices.IndexFunc(rows, func(row ChanceRow) bool { return row.Hospital == chance.GetHospital() })
		if at < 0 {
			at = len(rows)
			rows = append(rows, ChanceRow{Hospital: chance.GetHospital()})
		}
		rows[at].Other = chance.GetChance()
	}
	if at := slices.IndexFunc(rows, func(row ChanceRow) bool { return row.Hospital == "" }); at >= 0 {
		return slices.Concat(rows[:at], rows[at+1:], rows[at:at+1])
	}
	return rows
}

func writeChances(w io.Writer, _ *market.Market, simulation *pb.Simulation) error {
	header := []string{"doctor", "hospital", "chance"}
	if simulation.GetOther() != nil {
		header = append(header, "other_chance")
	}
	decimal := func(chance float64) cell { return text(strconv.FormatFloat(math.Round(chance*1e6)/1e6, 'f', -1, 64)) }

	return writeCSV(w, grid{header: header, rows: func(yield func([]cell) bool) {
		for _, doctor := range simulation.GetDoctors() {
			for _, row := range ChanceRows(doctor) {
				all := []cell{text(doctor.GetDoctor()), text(row.Hospital), decimal(row.Chance), decimal(row.Other)}
				if row.Chance+row.Other > 0 && !yield(all[:len(header)]) {
					return
				}
			}
		}
	}})
}

// Percent writes a chance, which is 0 or 100 only if it is exactly that.
func Percent(chance float64) string {
	const fine = 1 << 30
	return share(int(chance*fine+0.5), fine)
}

// Measure is one of the figures of a group.
type Measure struct {
	Name    string
	Of      func(*pb.GroupOdds) *pb.Estimate
	isShare bool
}

// Measures is all of them.
var Measures = []Measure{
	{"Placed", (*pb.GroupOdds).GetPlaced, true},
	{"First choice", (*pb.GroupOdds).GetFirstChoice, true},
	{"Mean rank", (*pb.GroupOdds).GetMeanRank, false},
}

// Describe writes a group's figure with its margin. A difference has a sign, and a difference of shares is in points.
func (m Measure) Describe(group *pb.GroupOdds, isDifference bool) string {
	e := m.Of(group)
	if e == nil {
		return "-"
	}

	scale := 1.0
	format := "%.2f"
	unit := ""
	if m.isShare {
		scale = 100
		format = "%.1f"
		unit = "%"
	}
	value := fmt.Sprintf(format, scale*e.GetValue())
	if isDifference {
		value = fmt.Sprintf("%+"+format[1:], scale*e.GetValue())
		unit = ""
	}
	if e.Margin == nil {
		return value + unit
	}
	return value + unit + " ± " + fmt.Sprintf(format, scale*e.GetMargin())
}

// GroupIn returns the group with a tag, or nil.
func GroupIn(groups []*pb.GroupOdds, tag string) *pb.GroupOdds {
	if at := slices.IndexFunc(groups, func(group *pb.GroupOdds) bool { return group.GetTag() == tag }); at >= 0 {
		return groups[at]
	}
	return nil
}

// DescribeSpread puts a cutoff's into words, or returns nothing if there is nothing to tell.
func DescribeSpread(spread *pb.CutoffSpread) string {
	if spread.GetUsual().GetText() == "" && spread.GetHard().GetText() == "" {
		return ""
	}
	word := func(cutoff *pb.Cutoff) string { return cmp.Or(cutoff.GetText(), "anyone") }
	if word(spread.GetHard()) == word(spread.GetEasy()) {
		return word(spread.GetUsual())
	}
	return fmt.Sprintf("%s (from %s to %s)", word(spread.GetUsual()), word(spread.GetHard()), word(spread.GetEasy()))
}
