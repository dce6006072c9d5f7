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
		if a.Hospital == nil {
			t.line(a.GetDoctor(), "(unplaced)", "-")
		} else {
			t.line(a.GetDoctor(), a.GetHospital(), fmt.Sprint(a.GetRank()))
		}
	}
	s := m.GetSummary()
	t.line()
	t.line("Placed:", fmt.Sprintf("%d of %d", s.GetPlaced(), s.GetDoctors()))
	t.line("Unplaced:", fmt.Sprint(s.GetUnplaced()))
	for _, r := range s.GetRanks() {
		t.line(fmt.Sprintf("Got rank %d:", r.GetRank()), fmt.Sprint(r.GetDoctors()))
	}
	t.line("Rounds:", fmt.Sprintf("%d, with %d proposals", s.GetRounds(), s.GetProposals()))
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
	_, meaning := report.Verdict(s.GetVerdict())
	t.line("Verdict:", s.GetVerdict().String()+". "+meaning)
	for _, block := range s.GetBlocks() {
		t.line("Block:", block.GetHospital()+" would rather have "+names(block.GetDoctors()))
	}
	if len(s.GetUnwilling()) > 0 {
		t.line("Unwilling:", names(s.GetUnwilling()))
	}
	if len(s.GetUnproved()) > 0 {
		t.line("Unproved:", names(s.GetUnproved()))
	}
}
