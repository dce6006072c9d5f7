package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/report"
)

// Text is output for a person, in aligned columns.
type Text struct{ out *tabwriter.Writer }

// WriteText writes what describe says, with its columns aligned.
func WriteText(w io.Writer, describe func(*Text)) error {
	t := &Text{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	describe(t)
	return t.out.Flush()
}

// Line writes a line of cells. An error shows when the text is flushed.
func (t *Text) Line(cells ...string) {
	for i := range cells {
		cells[i] = printable(cells[i])
	}
	_, _ = io.WriteString(t.out, strings.TrimRight(strings.Join(cells, "\t"), "\t")+"\n")
}

// printable keeps users' text from driving the terminal.
func printable(s string) string {
	if strings.ContainsFunc(s, unicode.IsControl) {
		return strconv.Quote(s)
	}
	return s
}

// Names joins some ids for a person.
func Names(ids []string) string { return cmp.Or(strings.Join(ids, ", "), "nobody") }

// Match writes everyone's place, and then the totals and the verdict.
func (t *Text) Match(m *pb.Match) {
	var places []*pb.Assignment
	for _, a := range m.GetAssignments() {
		places = slices.AppendSeq(places, market.EachPlace(a))
	}
	termsHeader := ""
	if slices.ContainsFunc(places, func(a *pb.Assignment) bool { return report.Terms(a) != "" }) {
		termsHeader = "SEAT"
	}
	t.Line("DOCTOR", "HOSPITAL", "RANK", termsHeader)
	for _, a := range places {
		switch {
		case a.Hospital == nil:
			t.Line(a.GetDoctor(), "("+cmp.Or(report.Note(a), "unplaced")+")", "-")
		case a.Rank == nil:
			t.Line(a.GetDoctor(), a.GetHospital(), cmp.Or(report.Note(a), "-"), report.Terms(a))
		default:
			t.Line(a.GetDoctor(), a.GetHospital(), fmt.Sprint(a.GetRank()), report.Terms(a))
		}
	}

	s := m.GetSummary()
	t.Line()
	t.Line("Placed:", fmt.Sprintf("%d of %d", s.GetPlaced(), s.GetDoctors()-s.GetWithdrawn()))
	t.Line("Unplaced:", fmt.Sprint(s.GetUnplaced()))
	if s.GetWithdrawn() > 0 {
		t.Line("Withdrawn:", fmt.Sprint(s.GetWithdrawn()))
	}
	if s.GetAccepted() > 0 {
		t.Line("Took the offer:", fmt.Sprint(s.GetAccepted()))
	}
	if s.GetAdmitted() > 0 {
		t.Line("On appeal:", fmt.Sprint(s.GetAdmitted()))
	}
	for places, count := range s.GetByPlaces() {
		if places > 0 && count > 0 {
			t.Line(fmt.Sprintf("With %d:", places), fmt.Sprint(count))
		}
	}
	for _, r := range s.GetRanks() {
		t.Line(fmt.Sprintf("Got rank %d:", r.GetRank()), fmt.Sprint(r.GetDoctors()))
	}
	if s.Optimal != nil {
		t.Line("Objective:", result.Optimum(m))
	}
	if s.Hint != nil {
		t.Line("Hint:", s.GetHint())
	}
	if s.GetFilled() > 0 {
		t.Line("Got a free seat:", fmt.Sprint(s.GetFilled()))
	}
	if len(m.GetClosedHospitals()) > 0 {
		t.Line("Closed:", Names(m.GetClosedHospitals()))
	}
	t.Line("Rounds:", fmt.Sprintf("%d, with %d proposals", s.GetRounds(), s.GetProposals()))
	if s.FewestBlocks != nil || s.GetRepairMoves() > 0 {
		t.Line("Search moves:", fmt.Sprint(s.GetRepairMoves()))
	}
	t.Queries(m.GetQueries(), s.GetCriticalSets())
	t.Stability(m.GetStability())
}

// Queries writes how much hospitals were asked.
func (t *Text) Queries(q *pb.QueryCounts, critical int64) {
	t.Line("Queries:", fmt.Sprintf("%d verify, %d compare, %d value, %d choose; %d round trips",
		q.GetVerify(), q.GetCompare(), q.GetValue(), q.GetChoose(), q.GetRoundTrips()))
	if critical > 0 {
		t.Line("Critical sets:", fmt.Sprint(critical))
	}
}

// Stability writes a verdict, and what stands in the way of a better one.
func (t *Text) Stability(s *pb.Stability) {
	wording := report.ByIDs(Names)
	t.Line("Verdict:", s.GetVerdict().String()+". "+wording.Meaning(s.GetVerdict()))
	if s.GetNoneExists() {
		t.Line("Proved:", "no matching of this market is stable")
	}
	for _, fault := range wording.Faults(s) {
		t.Line(fault.Label+":", fault.Text)
	}
	if len(s.GetUnproved()) > 0 {
		t.Line("Unproved:", Names(s.GetUnproved()))
	}
}
