package tables_test

import (
	"fmt"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/limits"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

const (
	pupils  = "Pupil,Choice 1,Choice 2,Low income\nP1,Oak,Elm,yes\nP2,Elm,Oak,no\nP3,Oak,Elm,no\nP4,Oak,,yes\n"
	schools = "School,Seats\nOak,10\nElm,7\n"
)

// formatAdmissions writes what an instance has of the rules of admission.
func formatAdmissions(instance *pb.Instance) string {
	var parts []string
	add := func(owner, key string, values ...string) {
		if text := strings.Join(values, "+"); text != "" {
			parts = append(parts, owner+" "+key+" "+text)
		}
	}
	for _, d := range instance.GetDoctors() {
		add(d.GetId(), "is", d.GetTags()...)
		add(d.GetId(), "keeps", d.GetSecured())
		add(d.GetId(), "wants", d.GetContracts()...)
		for _, at := range d.GetTagsAt() {
			add(d.GetId(), "at "+at.GetHospital(), at.GetTags()...)
		}
		if d.Places != nil {
			add(d.GetId(), "takes", fmt.Sprint(d.GetPlaces()))
		}
		if d.GetTickets() > 1 {
			add(d.GetId(), "tickets", fmt.Sprint(d.GetTickets()))
		}
	}
	for _, h := range instance.GetHospitals() {
		add(h.GetId(), "prefers", h.GetOracle().GetRanked().GetPriorities()...)
		if v := h.GetOracle().GetValuation(); v != nil {
			add(h.GetId(), "pays", fmt.Sprint(v.GetSalaries(), v.GetValues()))
		}
		for _, c := range h.GetOracle().GetRanked().GetCategories() {
			name := h.GetId() + "/" + c.GetId()
			add(name, "has", fmt.Sprint(c.GetSeats()))
			add(name, "needs", c.GetTags()...)
			add(name, "lends", c.GetSpareTo()...)
			add(name, "offers", c.GetContracts()...)
			add(name, "ranks", c.GetRanking()...)
		}
	}
	for _, clash := range instance.GetClashes() {
		add(clash.GetId(), "has", clash.GetHospitals()...)
	}
	return strings.Join(parts, "; ")
}

func TestADistrictsExportIsReadAsItIs(t *testing.T) {
	const reserved = "P1 is low income; P4 is low income; "
	for name, test := range map[string]struct {
		files []string
		want  string // or the error
	}{
		"siblings, zones, tickets and current schools": {
			files(beside(pupils, "Sibling at|Oak||Oak; Elm|-", "Walk zone|Elm|Elm||none", "Tickets|1|3|1|1", "Current school|||Elm|"), schools),
			"P1 at Oak sibling; P1 at Elm walk zone; P2 at Elm walk zone; P2 tickets 3; P3 keeps Elm; P3 at Oak sibling; P3 at Elm sibling; " +
				"Oak prefers sibling+walk zone; Elm prefers sibling+walk zone",
		},
		"a row for each application": {
			files("Pupil,School,Rank,Sibling\nP1,Oak,1,N\nP1,Elm,2,Y\nP2,Oak,1,Y\nP2,Elm,2,N\n", schools),
			"P1 at Elm sibling; P2 at Oak sibling; Oak prefers sibling; Elm prefers sibling",
		},
		"headers that are phrases": {
			files("Pupil,School,Rank,Has Sibling,In Walk Zone,Staff Child\nP1,Oak,1,N,Y,N\nP1,Elm,2,Y,N,N\nP2,Oak,1,N,N,Y\nP2,Elm,2,N,N,N\n",
				beside(schools, "Priority order|Sibling > Staff child > Walk zone|Sibling")),
			"P1 at Elm Sibling; P1 at Oak Walk zone; P2 at Oak Staff child; Oak prefers Sibling+Staff child+Walk zone; Elm prefers Sibling",
		},
		"a sibling at no school in particular": {files(beside(pupils, "Sibling|yes|no|no|no"), schools), "not at which hospital"},
		"lottery entries":                      {files(beside(pupils, "Lottery entries|1|3|1|1"), schools), "P2 tickets 3"},
		"a rule for ties in a column":          {files(pupils, beside(schools, "Ties at cutoff|admit all|reject all")), "`cutoffTies`"},
		"seats on two terms": {files(pupils, "School,Terms,Seats\nOak,funded,1\nOak,paying,2\nElm,funded,1\n"),
			"on several terms"},
		"a lottery number in each row": {
			files("Pupil,School,Preference,Sibling,Lottery\nP1,Oak,1,N,2\nP1,Elm,2,Y,2\nP2,Oak,1,N,1\nP2,Elm,2,N,1\n", schools),
			"P1 at Elm sibling; Oak prefers sibling; Elm prefers sibling<nil>",
		},
		"GEN is for all": {
			files(pupils, "School,Category,Seats\nOak,GEN,8\nOak,low income,2\nElm,UR,7\n"),
			"Oak/GEN has 8; Oak/low income has 2; Oak/low income needs low income; Elm/UR has 7<nil>",
		},
		"grades as they are said": {
			files(beside(pupils, "Grade|Kindergarten|1|1st|K"), "School,K seats,1st Grade Seats\nOak,2,1\nElm,,3\n"),
			"P1 is grade K; P2 is grade 1; P3 is grade 1; P4 is grade K; Oak/grade K has 2",
		},
		"periods in two terms": {
			files(beside(pupils, "Courses needed|2|2|1|1"), beside(schools, "Semester|Fall|Spring", "Period|1|1")), `"Term + Period"`,
		},
		"a reserve for those": {
			files("Pupil,School,Rank,Sibling\nP1,Oak,1,N\nP1,Elm,2,Y\nP2,Oak,1,N\n", beside(schools, "Reserved for sibling|1|1")),
			"P1 at Elm sibling<nil>",
		},
		"each school's priorities": {
			files(beside(pupils, "Sibling at|Oak|||"), beside(schools, "Priorities|Low income > Sibling|Sibling")),
			"P1 is Low income; P1 at Oak Sibling; P4 is Low income; Oak prefers Low income+Sibling; Elm prefers Sibling",
		},
		"categories for all": {
			files(pupils, schools, "Category,Seats,Rounding,Unfilled seats go to\nopen,rest,,\nlow income,25%,up,Open\n"),
			reserved + "Oak/open has 7; Oak/low income has 3; Oak/low income needs low income; Oak/low income lends open; " +
				"Elm/open has 5; Elm/low income has 2; Elm/low income needs low income; Elm/low income lends open",
		},
		"fractions that add up": {
			files(pupils, schools, "Category,Share,Eligible,Rounding\nreserved,0.3,low income,down\ngeneral,0.7,,\n"),
			reserved + "Oak/reserved has 3; Oak/reserved needs low income; Oak/general has 7; " +
				"Elm/reserved has 2; Elm/reserved needs low income; Elm/general has 5",
		},
		"no rounding": {
			files(pupils, schools, "Category,Seats\nopen,75%\nlow income,25%\n"),
			`c.csv row 3: comes to 2.5 seats at "Oak"; add a column "Rounding"`,
		},
		"too many seats": {files(pupils, schools, "Category,Seats\nopen,8\nlow income,2\n"), `of "Elm" come to 10 seats, and it has 7`},
		"categories for each": {
			files(pupils, "School,Category,Seats\nOak,open,8\nOak,low income,2\nElm,open,7\n"),
			reserved + "Oak/open has 8; Oak/low income has 2; Oak/low income needs low income; Elm/open has 7",
		},
		"categories for some": {
			files(pupils, schools, "School,Category,Seats\nOak,open,rest\nOak,low income,2\n"),
			reserved + "Oak/open has 8; Oak/low income has 2; Oak/low income needs low income",
		},
		"a column for each grade": {
			files(beside(pupils, "Grade|K|1|01|K"), "School,K seats,Grade 1 seats\nOak,2,1\nElm,,3\n"),
			"P1 is grade K; P2 is grade 1; P3 is grade 1; P4 is grade K; Oak/grade K has 2; Oak/grade K needs grade K; " +
				"Oak/grade 1 has 1; Oak/grade 1 needs grade 1; Elm/grade 1 has 3; Elm/grade 1 needs grade 1",
		},
		"a row for each grade, and categories": {
			files(beside(pupils, "Grade|6|7|7|6"), "School,Grade,Seats\nOak,6,4\nOak,7,2\nElm,7,2\n", "Category,Percent\nlow income,50\nopen,50\n"),
			"P1 is low income+grade 6; P2 is grade 7; P3 is grade 7; P4 is low income+grade 6; " +
				"Oak/grade 6 low income has 2; Oak/grade 6 low income needs low income+grade 6; Oak/grade 6 open has 2;",
		},
		"an unknown grade": {
			files(beside(pupils, "Grade|6|7|8|6"), "School,Grade,Seats\nOak,6,4\nOak,7,2\nElm,7,2\n"),
			`row 4 column E: no hospital has seats for "8"`,
		},
		"terms in brackets": {
			files("Student,Choice 1,Choice 2,Choice 3\nS1,Oak (funded),Elm,Oak (paying)\nS2,Elm,Oak (Paying),\n",
				"School,Category,Seats,Contracts\nOak,funded,1,funded\nOak,paying,2,paying\nElm,open,1,\n"),
			"S1 wants funded++paying; S2 wants +paying; Oak/funded has 1; Oak/funded offers funded; Oak/paying has 2; Oak/paying offers paying",
		},
		"places and slots": {
			files(beside(pupils, "Courses needed|2|1|0|2"), beside(schools+"Ash,3\n", "Slot|A|B|a")),
			"P3 takes 0; P4 takes 2; Slot A has Oak+Ash<nil>",
		},
		"places and times": {
			files(beside(pupils, "Places|2|1|1|2"), beside(schools+"Ash,3\n", "Days|MW|Wed|Wed", "Start|9:00|10:00|10:30", "End|10:30|11:00|12:00")),
			"P4 takes 2; Wed 10:00 has Oak+Elm; Wed 10:30 has Elm+Ash<nil>",
		},
		"a count that may be of places": {files(beside(pupils, "Number of electives|2|1|1|2"), schools), "`places: [\"Number of electives\"]`"},
		"a day and a period": {
			files(beside(pupils, "Courses needed|2|1|1|2"), beside(schools, "Day|Mon|Mon", "Period|1|2")), `"Period" may say which hospitals clash`,
		},
		"a floor": {files(pupils, beside(schools, "Floor|1|2")), "`floor: [\"Floor\"]`"},
		"salaries": {
			files("Worker,Firm,Terms,Rank,Score\nW1,Acme,high,1,60\nW1,Acme,low,2,60\nW2,Acme,high,1,45\n",
				"Firm,Seats,Salaries\nAcme,1,high: 50; low: 40\n"),
			"W1 wants high+low; W2 wants high; Acme pays map[high:50 low:40] map[W1:60 W2:45]",
		},
	} {
		read, err := tables.Read(t.Context(), tableFiles(test.files), nil, limits.Default())
		if got := fmt.Sprint(formatAdmissions(read.GetInstance()), err); !strings.Contains(got, test.want) {
			t.Errorf("%s: got %s\n%s", name, got, strings.Join(read.GetNotes(), "\n"))
		}
		if err != nil {
			continue
		}
		text, err := layoutfile.Format(read.GetLayout(), nil)
		must(t, err)
		kept, err := layoutfile.Parse(text)
		must(t, err)
		again, err := tables.Read(t.Context(), tableFiles(test.files), &pb.TableOptions{Layout: kept}, limits.Default())
		if err != nil || mt.Compile(t, again.GetInstance()).Digest() != mt.Compile(t, read.GetInstance()).Digest() {
			t.Errorf("%s: with its layout, got %s, %v", name, formatAdmissions(again.GetInstance()), err)
		}
	}
}

func TestALayoutStatesRoundingTiesAndACategorysRanking(t *testing.T) {
	kept, err := layoutfile.Parse([]byte(`
tables:
  - {file: a.csv, role: doctors, columns: {id: Pupil, choices: [Choice 1, Choice 2], yesNoTags: Low income}}
  - {file: b.csv, role: hospitals, acceptUnlisted: true, columns: {id: School, seats: Seats}}
  - {file: c.csv, role: categories, rounding: nearest, columns: {id: Kind, percent: Part}}
  - {file: d.csv, role: doctor-details, hospital: Elm, category: open, columns: {id: Pupil}}`))
	must(t, err)
	given := tableFiles(files(pupils, schools, "Kind,Part\nLow income,25\nopen,75\n", "Pupil\nP3\nP1\n"))
	read, err := tables.Read(t.Context(), given, &pb.TableOptions{Layout: kept}, limits.Default())
	const want = "Oak/open has 7; Elm/Low income has 2; Elm/Low income needs Low income; Elm/open has 5; Elm/open ranks P3+P1"
	if got := formatAdmissions(read.GetInstance()); err != nil || !strings.HasSuffix(got, want) {
		t.Errorf("got %s, %v", got, err)
	}

	ties, err := layoutfile.Parse([]byte("cutoffTies: admit-all"))
	must(t, err)
	ties.Tables = kept.GetTables()[:2]
	read, err = tables.Read(t.Context(), given[:2], &pb.TableOptions{Layout: ties}, limits.Default())
	if err != nil || read.GetInstance().GetHospitals()[1].GetOracle().GetRanked().GetCutoffTies() != pb.CutoffTies_CUTOFF_TIES_ADMIT_ALL {
		t.Errorf("got %v, %v", read.GetInstance(), err)
	}
}

func TestTheNearerGoesFirstAndAConflictRulesOut(t *testing.T) {
	given := files(beside(pupils, "Distance (km)|0.4|5.2|2.5|0.9"), beside(schools, "Conflicts|P3|"))
	read, err := tables.Read(t.Context(), tableFiles(given), &pb.TableOptions{}, limits.Default())
	must(t, err)
	const want = "Oak 10: P1 > P4 > P2 | Elm 7: P1 > P3 > P2"
	if got := formatInstance(read.GetInstance()); !strings.Contains(got, want) {
		t.Errorf("got %s", got)
	}
}
