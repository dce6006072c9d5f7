package report

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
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
	Ranks, Fill      []bar
	Options          [][2]string
	Style            template.CSS
	Script           template.JS
	Policy           string
	Lists, Reasons   string // gzipped JSON in base64
}

type bar struct {
	Label   string
	Count   int
	Percent float64 // of the longest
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
	return template.Must(template.New("page").Funcs(template.FuncMap{"number": number[int], "count": number[int32], "total": number[int64], "few": few}).Parse(pageSource))
})

func writePage(ctx context.Context, w io.Writer, r *solver.Record) error {
	sentences, err := explain.New(r.Outcome).Sentences(ctx)
	if err != nil {
		return err
	}
	verdict := r.Match.GetStability().GetVerdict()
	o := r.Match.GetOptions()
	hash := sha256.Sum256([]byte(script))
	p := page{
		Match: r.Match, Ranks: rankBars(r.Match.GetAssignments()), Fill: fillBars(r.Hospitals),
		Tone:  strings.ToLower(strings.TrimPrefix(verdict.String(), "VERDICT_")),
		Style: template.CSS(style), Script: template.JS(script), //nolint:gosec // both are embedded files of ours
		Policy: "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'",
		Options: [][2]string{
			{"Instance digest", r.Match.GetInstanceDigest()}, {"matchd version", r.Match.GetMatchdVersion()},
			{"Proposer", o.GetProposer().String()}, {"Tie-break", o.GetTieBreak().String()}, {"Seed", fmt.Sprintf("%q", o.GetSeed())},
			{"Algorithm", o.GetAlgorithm().String()}, {"Search steps", fmt.Sprint(o.GetMaxSearchSteps())},
		},
	}
	p.Verdict, p.Meaning = Verdict(verdict)
	p.Lists, err = pack(listsOf(r))
	if err != nil {
		return err
	}
	p.Reasons, err = pack(sentences)
	if err != nil {
		return err
	}
	return pageTemplate().Execute(w, p)
}

func listsOf(r *solver.Record) lists {
	l := lists{Doctors: append([]string{}, r.Outcome.Market.Doctors...), Unplaced: []int{}, Hospitals: []hospitalRow{}}
	for d, a := range r.Match.GetAssignments() {
		if a.Hospital == nil {
			l.Unplaced = append(l.Unplaced, d)
		}
	}
	for _, h := range r.Hospitals {
		q := h.GetQueries()
		verdict, _ := Verdict(h.GetVerdict())
		l.Hospitals = append(l.Hospitals, hospitalRow{h.GetHospital(), h.GetPlaced(), h.Capacity, h.Cutoff, q.GetVerify() + q.GetCompare() + q.GetValue() + q.GetChoose(), verdict})
	}
	return l
}

// pack makes data small, and leaves in it no character that means anything to HTML.
func pack[T lists | [][]string](data T) (string, error) {
	var packed bytes.Buffer
	zipped, err := gzip.NewWriterLevel(&packed, 3)
	if err == nil {
		err = errors.Join(json.NewEncoder(zipped).Encode(data), zipped.Close())
	}
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), err
}

func scaled(bars []bar) []bar {
	longest := 1
	for _, b := range bars {
		longest = max(longest, b.Count)
	}
	for i := range bars {
		bars[i].Percent = 100 * float64(bars[i].Count) / float64(longest)
	}
	return bars
}

func rankBars(assignments []*pb.Assignment) (bars []bar) {
	const shown = 12
	counts := map[int32]int{}
	unplaced := 0
	for _, a := range assignments {
		if a.Rank == nil {
			unplaced++
		} else {
			counts[a.GetRank()]++
		}
	}
	for i, rank := range slices.Sorted(maps.Keys(counts)) {
		if i <= shown {
			bars = append(bars, bar{Label: fmt.Sprint("Rank ", rank)})
		} else if i == shown+1 {
			bars[shown].Label += "+"
		}
		bars[min(i, shown)].Count += counts[rank]
	}
	return scaled(append(bars, bar{Label: "Unplaced", Count: unplaced}))
}

func fillBars(hospitals []*pb.HospitalResult) []bar {
	bars := []bar{{Label: "Full"}, {Label: "75–99%"}, {Label: "50–74%"}, {Label: "1–49%"}, {Label: "Empty"}, {Label: "No seats"}, {Label: "Not stated"}}
	for _, h := range hospitals {
		placed := int64(h.GetPlaced())
		seats := int64(h.GetCapacity())
		bars[slices.Index([]bool{seats > 0 && placed >= seats, seats > 0 && 4*placed >= 3*seats, seats > 0 && 2*placed >= seats,
			seats > 0 && placed > 0, seats > 0, h.Capacity != nil, true}, true)].Count++
	}
	return scaled(append(bars[:5], slices.DeleteFunc(bars[5:], func(b bar) bool { return b.Count == 0 })...))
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
