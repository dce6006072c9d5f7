package terminal

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/report"
)

// Simulation writes the chances of one doctor who asked, or else those at each hospital and of each group.
func (t *Text) Simulation(s *pb.Simulation, isOfOneDoctor bool) {
	if isOfOneDoctor {
		t.chances(s)
	} else {
		t.hospitalOdds(s.GetOdds())
		t.Line()
		t.groupOdds(s)
	}

	t.Line()
	t.Line(fmt.Sprintf("%d draws, of which %d were proved stable. A margin (±) holds 19 times in 20; that of a chance is at most %.1f points.",
		s.GetDraws(), s.GetOdds().GetStableDraws(), 100/math.Sqrt(float64(s.GetDraws()))))
}

func (t *Text) chances(s *pb.Simulation) {
	columns := 2
	if s.GetOther() != nil {
		columns++
	}
	t.Line([]string{"HOSPITAL", "CHANCE", "VERSUS"}[:columns]...)
	for _, row := range report.ChanceRows(s.GetDoctors()[0]) {
		t.Line([]string{cmp.Or(row.Hospital, "(unplaced)"), report.Percent(row.Chance), report.Percent(row.Other)}[:columns]...)
	}
}

func (t *Text) hospitalOdds(odds *pb.Odds) {
	t.Line("HOSPITAL", "CHANCE OF THOSE WHO TRY", "CUTOFF")
	for _, hospital := range odds.GetHospitals() {
		var chances, cutoffs []string
		for _, priority := range hospital.GetPriorities() {
			label := priority.GetPriority()
			if label == "" && len(chances) > 0 {
				label = "others"
			}
			chances = append(chances, strings.TrimSpace(label+" "+report.Percent(priority.GetChance())))
		}
		for _, spread := range hospital.GetCutoffs() {
			if words := report.DescribeSpread(spread); words != "" {
				cutoffs = append(cutoffs, strings.TrimPrefix(spread.GetCategory()+": "+words, ": "))
			}
		}
		t.Line(hospital.GetHospital(), cmp.Or(strings.Join(chances, ", "), "-"), cmp.Or(strings.Join(cutoffs, "; "), "-"))
	}
}

func (t *Text) groupOdds(s *pb.Simulation) {
	line := func(label string, group *pb.GroupOdds, isDifference bool) {
		cells := []string{label}
		for _, measure := range report.Measures {
			cells = append(cells, measure.Describe(group, isDifference))
		}
		t.Line(cells...)
	}

	t.Line("GROUP", "PLACED", "FIRST CHOICE", "MEAN RANK")
	for _, group := range s.GetOdds().GetGroups() {
		line(fmt.Sprintf("%s (%d)", cmp.Or(group.GetTag(), "everyone"), group.GetDoctors()), group, false)
		if difference := report.GroupIn(s.GetDifferences(), group.GetTag()); difference != nil {
			line("  versus", report.GroupIn(s.GetOther().GetGroups(), group.GetTag()), false)
			line("  change", difference, true)
		}
	}
}
