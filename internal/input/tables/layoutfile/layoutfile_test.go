package layoutfile_test

import (
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
)

func TestAnyHeaderSurvivesTheFile(t *testing.T) {
	headers := []string{"*", "No", "1.0", "null", "~", "", "a: b", "[x]", "# no", "Rank [Art], please", `"`, "é\n"}
	want := &pb.Layout{DefaultCapacity: new(int32(0)), Tables: []*pb.TableLayout{
		{File: "1.csv", Role: pb.TableLayout_ROLE_DOCTOR_DETAILS, HeaderRow: new(int32(0)), ByColumn: true,
			Columns: &pb.TableColumns{NotWith: headers}},
		{File: "undecided.csv"},
	}}
	text, err := layoutfile.Format(want, []string{"a problem\nover two lines"})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := layoutfile.Parse(text); err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v from\n%s", got, err, text)
	}
}

func TestAProblemGivesItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "there is no layout",
		"- a":                                    "line 1: must be lines",
		"tables:\n- file: a\n  rol: doctors":     `line 3: unknown key "rol"; did you mean "role"?`,
		"tables:\n- role: students":              "line 2: `role` must be one of doctors, hospitals, doctor-details",
		"tables:\n- columns: {id: A,\n id: B}":   "line 3: `id` is given a second time",
		"tables:\n- columns: {id: [Rank [Art]]}": "line",
		"defaultCapacity: -1":                    "must be a whole number",
		"tables:\n- byColumn: maybe":             "must be true or false",
		"title: &a [*a]":                         "must be text",
	} {
		if _, err := layoutfile.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
