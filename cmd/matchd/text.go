package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/report"
)

// text is output for a person, in aligned columns.
type text struct{ out *tabwriter.Writer }

func writeText(w io.Writer, describe func(*text)) error {
	t := &text{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	describe(t)
	return t.out.Flush()
}

// line writes a line of cells. An error shows when the text is flushed.
func (t *text) line(cells ...string) {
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

func names(ids []string) string { return cmp.Or(strings.Join(ids, ", "), "nobody") }

func (t *text) match(m *pb.Match) {
	t.line("DOCTOR", "HOSPITAL", "RANK")
	for _, a := range m.GetAssignments() {
		switch {
		case a.Hospital == nil:
			t.line(a.GetDoctor(), "("+cmp.Or(report.Note(a), "unplaced")+")", "-")
		case a.Rank == nil:
			t.line(a.GetDoctor(), a.GetHospital(), cmp.Or(report.Note(a), "-"))
		default:
			t.line(a.GetDoctor(), a.GetHospital(), fmt.Sprint(a.GetRank()))
		}
	}

	s := m.GetSummary()
	t.line()
	t.line("Placed:", fmt.Sprintf("%d of %d", s.GetPlaced(), s.GetDoctors()-s.GetWithdrawn()))
	t.line("Unplaced:", fmt.Sprint(s.GetUnplaced()))
	if s.GetWithdrawn() > 0 {
		t.line("Withdrawn:", fmt.Sprint(s.GetWithdrawn()))
	}
	for _, r := range s.GetRanks() {
		t.line(fmt.Sprintf("Got rank %d:", r.GetRank()), fmt.Sprint(r.GetDoctors()))
	}
	if s.Optimal != nil {
		t.line("Objective:", result.Optimum(m))
	}
	if s.Hint != nil {
		t.line("Hint:", s.GetHint())
	}
	if s.GetFilled() > 0 {
		t.line("Got a free seat:", fmt.Sprint(s.GetFilled()))
	}
	if len(m.GetClosedHospitals()) > 0 {
		t.line("Closed:", names(m.GetClosedHospitals()))
	}
	t.line("Rounds:", fmt.Sprintf("%d, with %d proposals", s.GetRounds(), s.GetProposals()))
	if s.FewestBlocks != nil || s.GetRepairMoves() > 0 {
		t.line("Search moves:", fmt.Sprint(s.GetRepairMoves()))
	}
	t.queries(m.GetQueries(), s.GetCriticalSets())
	t.stability(m.GetStability())
}

func (t *text) queries(q *pb.QueryCounts, critical int64) {
	t.line("Queries:", fmt.Sprintf("%d verify, %d compare, %d value, %d choose; %d round trips",
		q.GetVerify(), q.GetCompare(), q.GetValue(), q.GetChoose(), q.GetRoundTrips()))
	if critical > 0 {
		t.line("Critical sets:", fmt.Sprint(critical))
	}
}

func (t *text) stability(s *pb.Stability) {
	wording := report.ByIDs(names)
	t.line("Verdict:", s.GetVerdict().String()+". "+wording.Meaning(s.GetVerdict()))
	if s.GetNoneExists() {
		t.line("Proved:", "no matching of this market is stable")
	}
	for _, fault := range wording.Faults(s) {
		t.line(fault.Label+":", fault.Text)
	}
	if len(s.GetUnproved()) > 0 {
		t.line("Unproved:", names(s.GetUnproved()))
	}
}
