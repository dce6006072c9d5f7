package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/web"
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"number": number[int], "capitalise": capitalise}
	return template.Must(template.New("page.html").Funcs(functions).ParseFS(web.Files, "report/page.html"))
})

// page is what the template shows. The long lists are left to the script.
type page struct {
	assets
	Match           *pb.Match
	Terms           *pb.Terms
	Title, Subtitle string

	Verdict, Meaning, Tone    string
	Faults                    []Fact
	MoreFaults                int
	Warnings                  []string
	Unproved, Closed, Optimum string

	Totals, Ranks, Fill, Places []bar
	HasCaps, HasCategories      bool
	Options, Work               []Fact
	Lists, Reasons              string // gzipped JSON in base64
}

func writePage(ctx context.Context, w io.Writer, r *result.Result) error {
	match, err := r.Match()
	if err != nil {
		return err
	}
	sentences, err := explain.New(r).Sentences(ctx)
	if err != nil {
		return err
	}

	m := r.Market
	all := listsOf(r)
	p := page{
		Match:         match,
		Terms:         m.Terms(),
		Title:         cmp.Or(m.Title, match.GetId(), match.GetInstanceId()),
		Subtitle:      subtitle(match, m.Terms()),
		Optimum:       result.Optimum(match),
		Totals:        totals(match.GetSummary(), all.Hospitals),
		Ranks:         rankBars(match.GetSummary()),
		Places:        placeBars(match.GetSummary()),
		Fill:          fillBars(all.Hospitals),
		HasCaps:       len(m.SharedCaps) > 0,
		HasCategories: len(all.Categories) > 0,
		Options:       reproduction(match, r.MadeElsewhere),
	}
	if !r.MadeElsewhere {
		p.Work = work(match)
	}
	p.addVerdict(m)
	p.assets, err = pageAssets()
	if err != nil {
		return err
	}
	p.Lists, err = pack(all)
	if err != nil {
		return err
	}
	p.Reasons, err = pack(sentences)
	if err != nil {
		return err
	}
	return pageTemplate().Execute(w, p)
}

var tones = map[pb.Verdict]string{pb.Verdict_VERDICT_STABLE: "good", pb.Verdict_VERDICT_UNSTABLE: "bad"}

func (p *page) addVerdict(m *market.Market) {
	const faultsShown = 20
	stability := p.Match.GetStability()
	wording := wordingOf(m)
	p.Verdict = VerdictName(stability.GetVerdict())
	p.Meaning = wording.Meaning(stability.GetVerdict())
	p.Tone = cmp.Or(tones[stability.GetVerdict()], "doubt")
	faults := wording.Faults(stability)
	p.Faults = faults[:min(len(faults), faultsShown)]
	p.MoreFaults = len(faults) - len(p.Faults)
	for _, warning := range p.Match.GetWarnings() {
		p.Warnings = append(p.Warnings, inTerms(warning, p.Terms))
	}
	p.Unproved = wording.hospitals(stability.GetUnproved())
	p.Closed = wording.hospitals(p.Match.GetClosedHospitals())
}

func subtitle(match *pb.Match, terms *pb.Terms) string {
	summary := match.GetSummary()
	text := countOf(summary.GetDoctors(), terms.GetDoctor(), terms.GetDoctors()) + " and " +
		countOf(summary.GetHospitals(), terms.GetHospital(), terms.GetHospitals())
	if match.GetEndTime() != nil {
		text += ", matched on " + match.GetEndTime().AsTime().Format("2 January 2006")
	}
	return text + "."
}

// reproduction lists what it takes to get the same result again.
func reproduction(match *pb.Match, madeElsewhere bool) []Fact {
	facts := []Fact{{"Instance digest", match.GetInstanceDigest()}, {"matchd version", match.GetMatchdVersion()}}
	if madeElsewhere {
		return append(facts, Fact{"Matching", "given in a file, and audited here"})
	}
	o := match.GetOptions()
	return append(facts, []Fact{
		{"Proposer", o.GetProposer().String()},
		{"Tie-break", o.GetTieBreak().String()},
		{"Seed", fmt.Sprintf("%q", o.GetSeed())},
		{"Algorithm", o.GetAlgorithm().String()},
		{"Objective", strings.Replace(o.GetObjective().String(), pb.Objective_OBJECTIVE_UNSPECIFIED.String(), "none", 1)},
		{"Search steps", fmt.Sprint(o.GetMaxSearchSteps())},
		{"Repair steps", fmt.Sprint(o.GetMaxRepairSteps())},
		{"Free seats filled", fmt.Sprint(o.GetFill())},
	}...)
}

// work lists what a run took.
func work(match *pb.Match) []Fact {
	queries := match.GetQueries()
	summary := match.GetSummary()
	return []Fact{
		{"Verify queries", number(queries.GetVerify())},
		{"Compare queries", number(queries.GetCompare())},
		{"Value queries", number(queries.GetValue())},
		{"Choose queries", number(queries.GetChoose())},
		{"Round trips", number(queries.GetRoundTrips())},
		{"Rounds", number(summary.GetRounds())},
		{"Proposals", number(summary.GetProposals())},
		{"Moves of the search", number(summary.GetRepairMoves())},
	}
}
