package spreadsheet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
)

// example is some files and what reading them gives.
type example struct {
	name    string
	files   []string // their contents; they are named a.csv, b.csv and so on, which hints at nothing
	options *pb.TableOptions
	want    string   // the instance as formatInstance writes it, or nothing if the files are refused
	says    []string // a part of each warning in order, or parts of the error
}

func says(parts ...string) []string { return parts }

func formatRanking(ids []string, ranks []int32) (text string) {
	for i, id := range ids {
		if i > 0 && len(ranks) > 0 && ranks[i] == ranks[i-1] {
			text += " ="
		} else if i > 0 {
			text += " >"
		}
		text += " " + id
	}
	return text
}

// formatInstance writes an instance on one line.
func formatInstance(instance *pb.Instance) string {
	var doctors, hospitals []string
	for _, d := range instance.GetDoctors() {
		doctors = append(doctors, strings.Join(append([]string{d.GetId()}, d.GetTags()...), " #")+":"+formatRanking(d.GetRanking(), d.GetRanks()))
	}
	for _, h := range instance.GetHospitals() {
		o := h.GetOracle().GetRanked()
		text := fmt.Sprint(h.GetId(), " ", o.GetCapacity())
		for _, quota := range o.GetQuotas() {
			text += fmt.Sprintf(" %s<=%d", quota.GetTag(), quota.GetMax())
		}
		for _, reserve := range o.GetReserves() {
			text += fmt.Sprintf(" %s+%d", reserve.GetTag(), reserve.GetSeats())
		}
		text += ":" + formatRanking(o.GetRanking(), o.GetRanks())
		if o.GetAcceptUnlisted() {
			text += " anyone"
		}
		hospitals = append(hospitals, text)
	}
	return strings.Join(doctors, " | ") + " || " + strings.Join(hospitals, " | ")
}

// runExamples reads each example with its files in either order, and then strictly.
func runExamples(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			list := tableFiles(e.files)
			e.check(t, list)
			slices.Reverse(list)
			if e.want == "" || t.Failed() {
				return
			}
			if read, err := spreadsheet.Read(t.Context(), list, e.options, limits.Default()); err != nil || formatInstance(read.GetInstance()) != e.want {
				t.Errorf("with the files reversed, got %s, %v", formatInstance(read.GetInstance()), err)
			}
			if e.options == nil {
				if _, err := spreadsheet.Read(t.Context(), list, &pb.TableOptions{Strict: true}, limits.Default()); (err != nil) != (len(e.says) > 0) {
					t.Errorf("strict reading gives %v", err)
				}
			}
		})
	}
}

func (e example) check(t *testing.T, list []*pb.TableFile) {
	t.Helper()
	read, err := spreadsheet.Read(t.Context(), list, e.options, limits.Default())
	got := formatInstance(read.GetInstance())
	notes := strings.Join(read.GetNotes(), "\n")
	switch {
	case e.want == "" && err == nil:
		t.Errorf("not refused: %s\n%s\n%q", got, notes, read.GetWarnings())
	case e.want == "":
		for _, part := range e.says {
			if !strings.Contains(err.Error(), part) {
				t.Errorf("the error lacks %q: %s\n%s", part, err, notes)
			}
		}
	case err != nil:
		t.Errorf("refused: %v\n%s", err, notes)
	case got != e.want:
		t.Errorf("misread\n got %s\nwant %s\n%s\n%q", got, e.want, notes, read.GetWarnings())
	case e.says != nil && e.says[0] == amongOthers:
		if !strings.Contains(strings.Join(read.GetWarnings(), "\n"), e.says[1]) {
			t.Errorf("no warning has %q: %q", e.says[1], read.GetWarnings())
		}
	case !slices.EqualFunc(read.GetWarnings(), e.says, strings.Contains):
		t.Errorf("warnings are %q, want %q", read.GetWarnings(), e.says)
	}
}

// amongOthers, before a part of one warning, says that there may be others.
const amongOthers = "..."
