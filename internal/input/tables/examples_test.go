package tables_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/limits"
)

// example is some files and what reading them gives.
type example struct {
	name    string
	files   []string // their contents
	options *pb.TableOptions
	want    string   // the instance as formatInstance writes it, or nothing if the files are refused
	says    []string // a part of each warning in order, or parts of the error
}

func says(parts ...string) []string { return parts }

// amongOthers, before a part of one warning, says that there may be other warnings too.
const amongOthers = "..."

// runExamples reads each example with its files in either order, and then strictly.
func runExamples(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			list := tableFiles(e.files)
			e.check(t, list)
			checkItsPreviews(t, list, e.options)
			if e.want == "" || t.Failed() {
				return
			}

			checkItsLayoutReadsItAgain(t, list, e.options)

			slices.Reverse(list)
			read, err := tables.Read(t.Context(), list, e.options, limits.Default())
			if got := formatInstance(read.GetInstance()); err != nil || got != e.want {
				t.Errorf("with the files reversed, got %s, %v", got, err)
			}

			if e.options != nil {
				return
			}
			_, err = tables.Read(t.Context(), list, &pb.TableOptions{Strict: true}, limits.Default())
			refused := err != nil
			hasWarnings := len(e.says) > 0
			if refused != hasWarnings {
				t.Errorf("strict reading gives %v", err)
			}
		})
	}
}

// checkItsLayoutReadsItAgain holds inference to the layout that it proposes, after a trip through matchd.yaml.
func checkItsLayoutReadsItAgain(t *testing.T, list []*pb.TableFile, options *pb.TableOptions) {
	t.Helper()
	inferred, err := tables.Read(t.Context(), list, options, limits.Default())
	must(t, err)
	text, err := layoutfile.Format(inferred.GetLayout(), nil)
	must(t, err)
	layout, err := layoutfile.Parse(text)
	must(t, err)
	stated, err := tables.Read(t.Context(), list, &pb.TableOptions{Layout: layout}, limits.Default())
	if err != nil || !proto.Equal(stated.GetInstance(), inferred.GetInstance()) {
		t.Errorf("its layout gives %s, %v\n%v", formatInstance(stated.GetInstance()), err, layout)
	}
	if warnings := strings.Join(stated.GetWarnings(), "\n"); strings.Contains(warnings, "--") {
		t.Errorf("its layout leaves a guess: %s", warnings)
	}
}

// check reads some files, and compares the outcome with the example's.
func (e example) check(t *testing.T, list []*pb.TableFile) {
	t.Helper()
	read, err := tables.Read(t.Context(), list, e.options, limits.Default())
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

// formatInstance writes an instance on one line: the doctors, then "||", the hospitals, and any caps and couples.
func formatInstance(instance *pb.Instance) string {
	var doctors, hospitals []string
	for _, doctor := range instance.GetDoctors() {
		doctors = append(doctors, formatDoctor(doctor))
	}
	for _, hospital := range instance.GetHospitals() {
		hospitals = append(hospitals, formatHospital(hospital))
	}
	text := strings.Join(doctors, " | ") + " || " + strings.Join(hospitals, " | ")
	for _, shared := range instance.GetSharedCaps() {
		text += fmt.Sprintf(" || %s %d over %v:%s", shared.GetId(), shared.GetCapacity(), shared.GetHospitals(),
			formatRanking(shared.GetRanking(), shared.GetRanks()))
		if shared.GetByTieBreak() {
			text += " by tie-break"
		}
	}
	for _, couple := range instance.GetCouples() {
		text += " || " + strings.Join(couple.GetDoctors(), "&") + ":"
		for _, pair := range couple.GetRanking() {
			text += " " + strings.Join(pair.GetHospitals(), "&")
		}
	}
	return text
}

// formatDoctor writes the likes of "ana #rural: Art > Bio = Geo", where rural is a tag.
func formatDoctor(doctor *pb.Doctor) string {
	text := doctor.GetId()
	for _, tag := range doctor.GetTags() {
		text += " #" + tag
	}
	if doctor.GetWithdrawn() {
		text += " withdrawn"
	}
	if doctor.GetSecured() != "" {
		text += " @" + doctor.GetSecured()
	}
	return text + ":" + formatRanking(doctor.GetRanking(), doctor.GetRanks())
}

// formatHospital writes the likes of "Art 2 rural<=1 senior+1: ana > ben", for 2 seats, a quota and a reserve.
func formatHospital(hospital *pb.Hospital) string {
	if hospital.GetOracle().GetCallback() != nil {
		return hospital.GetId() + " private"
	}
	if v := hospital.GetOracle().GetValuation(); v != nil {
		return fmt.Sprintf("%s $%v: %v costing %v", hospital.GetId(), v.GetBudget().GetLimit(), v.GetValues(), v.GetBudget().GetCosts())
	}
	oracle := hospital.GetOracle().GetRanked()
	text := fmt.Sprint(hospital.GetId(), " ", oracle.GetCapacity())
	if oracle.GetMinimum() > 0 {
		text += fmt.Sprint(" min ", oracle.GetMinimum())
	}
	for _, conflict := range oracle.GetConflicts() {
		text += " " + strings.Join(conflict.GetDoctors(), "/")
	}
	for _, quota := range oracle.GetQuotas() {
		text += fmt.Sprintf(" %s<=%d", quota.GetTag(), quota.GetMax())
	}
	for _, reserve := range oracle.GetReserves() {
		text += fmt.Sprintf(" %s+%d", reserve.GetTag(), reserve.GetSeats())
	}

	text += ":" + formatRanking(oracle.GetRanking(), oracle.GetRanks())
	if oracle.GetAcceptUnlisted() {
		text += " anyone"
	}
	return text
}

func formatRanking(ids []string, ranks []int32) string {
	text := ""
	for i, id := range ids {
		switch {
		case i == 0:
			text += " " + id
		case len(ranks) > 0 && ranks[i] == ranks[i-1]:
			text += " = " + id
		default:
			text += " > " + id
		}
	}
	return text
}
