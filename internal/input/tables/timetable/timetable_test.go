package timetable_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/input/tables/timetable"
)

func TestTimesAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"Mon, Wed 9:00-10:30; Fri 2pm-3pm": "Mon 540-630 Wed 540-630 Fri 840-900",
		"TTh 1-2:15 PM":                    "Tue 780-855 Thu 780-855",
		"MWF 11:30 - 12:20pm":              "Mon 690-740 Wed 690-740 Fri 690-740",
		"Tuesday-Thursday 08:00 09:00":     "Tue 480-540 Wed 480-540 Thu 480-540",
		"2027-03-01 14.00 to 15.30":        "2027-03-01 840-930",
		"9:00–10:00":                       "540-600",
		"Mon 9:00":                         "",
		"Mon 9:75-11:00":                   "",
		"Mon 10-9":                         "",
		"Montag 9-10":                      "",
		"Mon 9-10 Wed 11-12":               "",
	} {
		meetings, isRead := timetable.Parse(text, 0)
		got := ""
		for _, m := range meetings {
			got += fmt.Sprintf(" %s %d-%d", m.Day, m.Start, m.End)
		}
		if strings.TrimSpace(got) != want || isRead != (want != "") {
			t.Errorf("%q: got %q, %v", text, got, isRead)
		}
	}
	if got := timetable.FromWorkbook("0.395833333333333"); got != "9:30" {
		t.Errorf("got %q", got)
	}
}

func TestTwoMeetingsShareAGroupJustIfTheyOverlap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		meetings := make([]timetable.Meeting, 7)
		for i := range meetings {
			start := random.IntN(8)
			meetings[i] = timetable.Meeting{Owner: i, Day: []string{"Mon", "Tue"}[random.IntN(2)], Start: start, End: start + 1 + random.IntN(3)}
		}
		groups := timetable.Clashes(slices.Clone(meetings))
		for _, a := range meetings {
			for _, b := range meetings {
				hasBoth := func(g timetable.Group) bool {
					return slices.Contains(g.Owners, a.Owner) && slices.Contains(g.Owners, b.Owner)
				}
				if overlap := a.Day == b.Day && a.Start < b.End && b.Start < a.End; overlap != slices.ContainsFunc(groups, hasBoth) {
					t.Fatalf("%v and %v: got %v", a, b, groups)
				}
			}
		}
	}
}
