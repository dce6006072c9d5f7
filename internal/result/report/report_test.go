package report_test

import (
	"bytes"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/result/report"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

const markup = `</script><img src=x onerror="document.title='run'">`

// awkward has ids that a spreadsheet or a browser would like to run.
func awkward(t *testing.T) *pb.Instance {
	t.Helper()
	instance := mt.Parse(t, `{"doctors": [{"id": "=1+1"}, {"id": "007"}, {}], "hospitals": [
		{"oracle": {"ranked": {"capacity": 1, "ranking": ["=1+1", "007"], "quotas": [{"max": 1}]}}}, {"id": "empty", "oracle": {"valuation": {}}}]}`)
	instance.GetDoctors()[2].Id = markup
	instance.GetHospitals()[0].Id = "@" + markup
	instance.GetHospitals()[0].GetOracle().GetRanked().GetQuotas()[0].Tag = markup
	for _, d := range instance.GetDoctors() {
		d.Ranking = []string{"@" + markup}
	}
	return instance
}

func write(t *testing.T, instance *pb.Instance, format string) []byte {
	t.Helper()
	options := st.Must(solver.Resolve(&pb.Options{Seed: markup}, limits.Default()))(t)
	solved := st.Must(solver.Solve(t.Context(), mt.Compile(t, instance), options, nil))(t)
	var out bytes.Buffer
	if err := st.Must(report.FormatNamed(format))(t).Write(t.Context(), &out, solved); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestCellsStayText(t *testing.T) {
	got := string(write(t, awkward(t), "hospitals-csv"))
	if !strings.Contains(got, "\n\"'@<") || !strings.HasSuffix(got, ",'=1+1,1,1,1,1\nempty,,,0,,\n") {
		t.Errorf("got %s", got)
	}
	book := st.Must(excelize.OpenReader(bytes.NewReader(write(t, awkward(t), "xlsx"))))(t)
	for cell, want := range map[[2]string]string{
		{"By doctor", "A2"}: "=1+1", {"By doctor", "A3"}: "007", {"By doctor", "C2"}: "1", {"By hospital", "B2"}: "=1+1",
	} {
		got := st.Must(book.GetCellValue(cell[0], cell[1]))(t)
		formula := st.Must(book.GetCellFormula(cell[0], cell[1]))(t)
		if got != want || formula != "" {
			t.Errorf("%v holds %q with the formula %q", cell, got, formula)
		}
	}
}

// browse returns a report's document once its script has run, opened on a doctor.
func browse(t *testing.T, page []byte, doctor string) string {
	t.Helper()
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, page, 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync",
		"--user-data-dir=" + t.TempDir(), "--virtual-time-budget=600000", "--dump-dom", "file://" + path + "#doctor=" + url.QueryEscape(doctor),
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	return string(st.Must(exec.CommandContext(t.Context(), browser, args...).Output())(t))
}

func TestThePageExplainsADoctorAndRunsNoUsersText(t *testing.T) {
	page := write(t, awkward(t), "html")
	if regexp.MustCompile(`<img|https?://`).Match(page) {
		t.Error("the page holds a user's markup, or is not self-contained")
	}
	document := browse(t, page, "007")
	if strings.Contains(document, "<img") || !strings.Contains(document, "<title>Match report</title>") {
		t.Error("a user's text became markup")
	}
	for _, want := range []string{`id="verdict">Stable<`, "<li>@" + markup + " was your 1st choice. It had 1 place.", ">" + markup + "</button>", "<h3>empty</h3>"} {
		if !strings.Contains(html.UnescapeString(document), want) {
			t.Errorf("the document lacks %s", want)
		}
	}
}

func TestANationalReportStaysSmall(t *testing.T) {
	page := write(t, st.Must(synth.Market(synth.Config{Doctors: 45_000}))(t), "html")
	if len(page) > 7<<20 {
		t.Errorf("the page has %d bytes", len(page))
	}
	document := browse(t, page, "d44999")
	if !strings.Contains(document, "<h2>d44999</h2><p>") || strings.Count(document, "</") > 4000 {
		t.Errorf("the document has %d elements, or no explanation", strings.Count(document, "</"))
	}
}

func TestAMailMergeHasARowForEachDoctor(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": "s1", "name": "Zoë", "address": "zoe@example.org", "ranking": ["k"]},
		{"id": "s2@example.org", "ranking": ["k", "=m"]}], "hospitals": [
		{"id": "k", "name": "Kelp", "oracle": {"ranked": {"capacity": 1, "ranking": ["s1", "s2@example.org"], "scores": {"numbers": [9, 7.5]}}}},
		{"id": "=m", "oracle": {"ranked": {"capacity": 1}}}]}`)
	const want = `doctor,name,address,hospital,hospital_name,rank,result,explanation
s1,Zoë,zoe@example.org,k,Kelp,1,"You have a place at Kelp, your 1st choice.",
s2@example.org,s2@example.org,s2@example.org,,,,We are sorry: we could not give you any of your choices.,` +
		`"Kelp was your 1st choice. It had 1 place. That place went to someone with a better score. The last to get in had score 9, ` +
		`and yours is 7.5. You are 1st on its waiting list. =m was your 2nd choice. It has a list of the people it can take, ` +
		`and you are not on it."` + "\n"
	if got := string(write(t, instance, "explanations-csv")); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestWarningsAreInTheUsersWords(t *testing.T) {
	instance := mt.Parse(t, `{"terms": {"doctor": "child", "doctors": "children"}, "doctors": [{"id": "doctors"}, {"id": "b"}]}`)
	const want = `2 of the 2 children rank nothing, and so cannot be placed: "doctors", "b"`
	if page := html.UnescapeString(string(write(t, instance, "html"))); !strings.Contains(page, want) {
		t.Errorf("the page lacks %s", want)
	}
}

func TestAWorkbookSaysHowFarItGoesAndLeavesTheUnplacedBlank(t *testing.T) {
	instance := mt.Parse(t, `{"doctors": [{"id": " =1+1", "ranking": ["h"]}, {"id": "b"}],
		"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}]}`)
	book := st.Must(excelize.OpenReader(bytes.NewReader(write(t, instance, "xlsx"))))(t)
	for sheet, want := range map[string]string{"By doctor": "A1:C3", "By hospital": "A1:F2"} {
		if got := st.Must(book.GetSheetDimension(sheet))(t); got != want {
			t.Errorf("%s spans %s", sheet, got)
		}
	}
	if got := st.Must(book.GetCellType("By doctor", "B3"))(t); got != excelize.CellTypeUnset {
		t.Errorf("the place of the unplaced has the type %v", got)
	}
	if got := string(write(t, instance, "csv")); got != "doctor,hospital,rank\n' =1+1,h,1\nb,,\n" {
		t.Errorf("the CSV is %q", got)
	}
}
