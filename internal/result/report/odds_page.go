package report

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/web"
)

var oddsTemplate = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"number": number[int32], "capitalise": capitalise, "percent": Percent}
	return template.Must(template.New("odds.html").Funcs(functions).ParseFS(web.Files, "report/odds.html"))
})

// oddsPage is what the template shows. It has no script: a browser's own search finds a hospital.
type oddsPage struct {
	assets
	*pb.Simulation
	Title     string
	Terms     *pb.Terms
	Margin    string
	Changes   []Fact
	Charts    []chart
	Asker     []chanceBar
	Hospitals []hospitalOdds
}

// chart shows one measure for each group.
type chart struct {
	Name string
	Rows []chartRow
}

// chartRow has a bar for the first market, and one for any alternative. Its lengths are in percent of the chart's width.
type chartRow struct {
	Label, Difference string
	Doctors           int32
	Bars              []estimateBar
	// IsClear says that the difference is greater than its margin.
	IsClear bool
}

type estimateBar struct {
	Text              string
	Length, Low, High float64
}

// chanceBar has a chance for the first market, and one for any alternative.
type chanceBar struct {
	Label, Note string
	Chances     []float64
}

type hospitalOdds struct {
	Label      string
	Priorities []chanceBar
	Cutoffs    []Fact
}

func writeOddsPage(w io.Writer, m *market.Market, simulation *pb.Simulation) (err error) {
	p := oddsPage{Simulation: simulation, Title: m.Title, Terms: m.Terms(), Changes: changesBetween(simulation)}
	p.Margin = fmt.Sprintf("%.1f", 100/math.Sqrt(float64(simulation.GetDraws())))
	p.assets, err = pageAssets()
	if err != nil {
		return err
	}

	sides := []*pb.Odds{simulation.GetOdds()}
	if simulation.GetOther() != nil {
		sides = append(sides, simulation.GetOther())
	}
	for _, measure := range Measures {
		p.Charts = append(p.Charts, chartOf(measure, sides, simulation.GetDifferences()))
	}
	p.Hospitals = hospitalsIn(m, sides)
	if doctors := simulation.GetDoctors(); len(doctors) == 1 {
		for _, row := range ChanceRows(doctors[0]) {
			_, name := namesOf(m, "", row.Hospital)
			p.Asker = append(p.Asker, chanceBar{Label: cmp.Or(name.text, "No place"), Chances: []float64{row.Chance, row.Other}[:len(sides)]})
		}
	}
	return oddsTemplate().Execute(w, p)
}

// changesBetween says how the alternative differs, if there is one.
func changesBetween(simulation *pb.Simulation) (changes []Fact) {
	if simulation.GetOther() == nil {
		return nil
	}
	describe := func(odds *pb.Odds) []Fact {
		return reproduction(&pb.Match{InstanceDigest: odds.GetInstanceDigest(), Options: odds.GetOptions()}, false)
	}
	first := describe(simulation.GetOdds())
	for i, fact := range describe(simulation.GetOther()) {
		if fact.Text != first[i].Text {
			changes = append(changes, Fact{fact.Label, fact.Text + ", in place of " + first[i].Text})
		}
	}
	return changes
}

func chartOf(measure Measure, sides []*pb.Odds, differences []*pb.GroupOdds) chart {
	width := 1.0
	for _, odds := range sides {
		for _, group := range odds.GetGroups() {
			width = max(width, measure.Of(group).GetValue())
		}
	}

	c := chart{Name: measure.Name}
	for _, group := range sides[0].GetGroups() {
		row := chartRow{Label: cmp.Or(group.GetTag(), "Everyone"), Doctors: group.GetDoctors()}
		for _, odds := range sides {
			own := GroupIn(odds.GetGroups(), group.GetTag())
			value := measure.Of(own).GetValue()
			margin := measure.Of(own).GetMargin()
			row.Bars = append(row.Bars, estimateBar{
				measure.Describe(own, false), 100 * value / width, 100 * max(0, value-margin) / width, 100 * min(width, value+margin) / width,
			})
		}
		if difference := GroupIn(differences, group.GetTag()); difference != nil {
			change := measure.Of(difference)
			row.Difference = measure.Describe(difference, true)
			row.IsClear = change != nil && change.Margin != nil && math.Abs(change.GetValue()) > change.GetMargin()
		}
		c.Rows = append(c.Rows, row)
	}
	return c
}

func hospitalsIn(m *market.Market, sides []*pb.Odds) (all []hospitalOdds) {
	placeOf := map[string]int{}
	for side, odds := range sides {
		for _, hospital := range odds.GetHospitals() {
			if _, isListed := placeOf[hospital.GetHospital()]; !isListed {
				placeOf[hospital.GetHospital()] = len(all)
				_, name := namesOf(m, "", hospital.GetHospital())
				all = append(all, hospitalOdds{Label: name.text})
			}
			all[placeOf[hospital.GetHospital()]].add(hospital, side, len(sides))
		}
	}
	return all
}

func (h *hospitalOdds) add(odds *pb.HospitalOdds, side, sides int) {
	for _, priority := range odds.GetPriorities() {
		label := cmp.Or(priority.GetPriority(), "no priority")
		at := slices.IndexFunc(h.Priorities, func(bar chanceBar) bool { return bar.Label == label })
		if at < 0 {
			at = len(h.Priorities)
			note := fmt.Sprintf("%.1f in a draw, on average", priority.GetTried())
			h.Priorities = append(h.Priorities, chanceBar{Label: label, Note: note, Chances: slices.Repeat([]float64{-1}, sides)})
		}
		h.Priorities[at].Chances[side] = priority.GetChance()
	}
	for _, spread := range odds.GetCutoffs() {
		label := strings.TrimSpace([]string{"", "Alternative "}[side] + spread.GetCategory())
		words := "Full in " + Percent(spread.GetFull()) + " of draws"
		if cutoff := DescribeSpread(spread); cutoff != "" {
			words += ". Cutoff: " + cutoff
		}
		h.Cutoffs = append(h.Cutoffs, Fact{label, words})
	}
}

// Length returns that of a chance's bar, in percent.
func (chanceBar) Length(chance float64) float64 { return 100 * max(0, chance) }
