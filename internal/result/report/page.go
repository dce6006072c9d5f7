package report

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// page is what the template shows. The long lists are left to the script, which draws only as much of
// them as is asked for, so that the page stays quick at any size.
type page struct {
	Match            *pb.Match
	Verdict, Meaning string
	Tone             string
	Faults           []Fault
	MoreFaults       int
	MadeElsewhere    bool
	Title, Optimum   string
	Ranks, Fill      []bar
	Options          [][2]string
	Style            template.CSS
	Script           template.JS
	Policy           string
	Lists, Reasons   string // gzipped JSON in base64
}

// lists is the data behind the page's tables.
type lists struct {
	Doctors   []string      `json:"doctors"`
	Unplaced  []int         `json:"unplaced"`
	Hospitals []hospitalRow `json:"hospitals"`
}

type hospitalRow struct {
	ID       string `json:"id"`
	Placed   int32  `json:"placed"`
	Capacity *int32 `json:"capacity"`
	Cutoff   *int32 `json:"cutoff"`
	Queries  int64  `json:"queries"`
	Verdict  string `json:"verdict"`
}

var pageTemplate = sync.OnceValue(func() *template.Template {
	functions := template.FuncMap{"number": number[int], "count": number[int32], "total": number[int64], "few": few}
	return template.Must(template.New("page").Funcs(functions).Parse(pageSource))
})

func writePage(ctx context.Context, w io.Writer, r *result.Result) error {
	match, err := r.Match()
	if err != nil {
		return err
	}
	sentences, err := explain.New(r).Sentences(ctx)
	if err != nil {
		return err
	}

	verdict := match.GetStability().GetVerdict()
	scriptHash := sha256.Sum256([]byte(script))
	p := page{
		Match:         match,
		Ranks:         rankBars(match.GetSummary()),
		Fill:          fillBars(r.Hospitals),
		Options:       reproduction(match, r.MadeElsewhere),
		MadeElsewhere: r.MadeElsewhere,
		Title:         cmp.Or(r.Market.Title, match.GetId(), match.GetInstanceId()),
		Optimum:       result.Optimum(match),
		Tone:          strings.ToLower(strings.TrimPrefix(verdict.String(), "VERDICT_")),
		Style:         template.CSS(style), //nolint:gosec // an embedded file of ours
		Script:        template.JS(script), //nolint:gosec // an embedded file of ours
		Policy: "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" +
			base64.StdEncoding.EncodeToString(scriptHash[:]) + "'",
	}
	p.Verdict, p.Meaning = Verdict(verdict)
	const faultsShown = 20
	faults := Faults(match.GetStability(), few)
	p.Faults = faults[:min(len(faults), faultsShown)]
	p.MoreFaults = len(faults) - len(p.Faults)
	p.Lists, err = pack(listsOf(r, match))
	if err != nil {
		return err
	}
	p.Reasons, err = pack(sentences)
	if err != nil {
		return err
	}
	return pageTemplate().Execute(w, p)
}

// reproduction lists what it takes to get the same result again.
func reproduction(match *pb.Match, madeElsewhere bool) [][2]string {
	facts := [][2]string{{"Instance digest", match.GetInstanceDigest()}, {"matchd version", match.GetMatchdVersion()}}
	if madeElsewhere {
		return append(facts, [2]string{"Matching", "given in a file, and audited here"})
	}
	o := match.GetOptions()
	return append(facts, [][2]string{
		{"Proposer", o.GetProposer().String()},
		{"Tie-break", o.GetTieBreak().String()},
		{"Seed", fmt.Sprintf("%q", o.GetSeed())},
		{"Algorithm", o.GetAlgorithm().String()},
		{"Objective", o.GetObjective().String()},
		{"Search steps", fmt.Sprint(o.GetMaxSearchSteps())},
		{"Repair steps", fmt.Sprint(o.GetMaxRepairSteps())},
		{"Free seats filled", fmt.Sprint(o.GetFill())},
	}...)
}

func listsOf(r *result.Result, match *pb.Match) lists {
	l := lists{Doctors: append([]string{}, r.Market.Doctors...), Unplaced: []int{}, Hospitals: []hospitalRow{}} // never null in JSON
	for d, a := range match.GetAssignments() {
		if a.Hospital == nil && !a.GetWithdrawn() {
			l.Unplaced = append(l.Unplaced, d)
		}
	}
	for _, h := range r.Hospitals {
		q := h.GetQueries()
		verdict, _ := Verdict(h.GetVerdict())
		if h.GetClosed() {
			verdict += ", closed"
		}
		l.Hospitals = append(l.Hospitals, hospitalRow{
			ID:       h.GetHospital(),
			Placed:   h.GetPlaced(),
			Capacity: h.Capacity,
			Cutoff:   h.Cutoff,
			Queries:  callback.TotalQueries(q),
			Verdict:  verdict,
		})
	}
	return l
}

// pack makes data small, and leaves in it no character that means anything to HTML.
func pack[T lists | [][]string](data T) (string, error) {
	const level = 3 // higher ones take much longer, and save little here
	var packed bytes.Buffer
	zipped, err := gzip.NewWriterLevel(&packed, level)
	if err != nil {
		return "", err
	}
	if err := json.NewEncoder(zipped).Encode(data); err != nil {
		return "", err
	}
	if err := zipped.Close(); err != nil {
		return "", err
	}
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), nil
}

// number writes thousands with commas.
func number[N int | int32 | int64](n N) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func few(names []string) string {
	const most = 30
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
