package spreadsheet_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/input/spreadsheet"
)

// Most cases are a way of writing one small market, with names or with numbers for ids.
const (
	students = "student,choice 1,choice 2,choice 3\nana,Art,Bio,Geo\nben,Bio,Art,\ncy,Geo,Art,\ndee,Art,,\n"
	labs     = "lab,seats,rank 1,rank 2,rank 3,rank 4\nArt,2,cy,ana,dee,ben\nBio,1,ana,ben,,\nGeo,1,ana,cy,,\n"

	wishes     = "ana: Art > Bio > Geo | ben: Bio > Art | cy: Geo > Art | dee: Art"
	priorities = "Art 2: cy > ana > dee > ben | Bio 1: ana > ben | Geo 1: ana > cy"
	clean      = wishes + " || " + priorities

	seatsOnly = "lab,seats\nArt,2\nBio,1\nGeo,1\n"
	byScore   = wishes + " || Art 2: ben > dee > ana > cy | Bio 1: ben > ana | Geo 1: ana > cy"

	numberedStudents = "student,choice 1,choice 2,choice 3\n1,1,2,3\n2,2,1,\n3,3,1,\n4,1,,\n"
	numberedLabs     = "lab,seats,rank 1,rank 2,rank 3,rank 4\n1,2,3,1,4,2\n2,1,1,2,,\n3,1,1,3,,\n"
	numbered         = "1: 1 > 2 > 3 | 2: 2 > 1 | 3: 3 > 1 | 4: 1 || 1 2: 3 > 1 > 4 > 2 | 2 1: 1 > 2 | 3 1: 1 > 3"
)

// example is some files and what reading them gives.
type example struct {
	name    string
	files   []string // their contents; they are named a.csv, b.csv and so on, which hints at nothing
	options *pb.TableOptions
	want    string   // the instance as show writes it, or nothing if the files are refused
	says    []string // a part of each warning in order, or parts of the error
}

func files(contents ...string) []string { return contents }
func says(parts ...string) []string     { return parts }

// swap replaces parts of a text, which come in pairs of old and new.
func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

// headed replaces a table's header.
func headed(header, table string) string { return header + "\n" + headless(table) }

func headless(table string) string { return table[strings.Index(table, "\n")+1:] }

// beside joins tables side by side. A column may be written on one line, with bars between its cells.
func beside(parts ...string) string {
	var rows []string
	for _, part := range parts {
		for i, line := range strings.Split(strings.TrimSuffix(swap(part, "|", "\n"), "\n"), "\n") {
			if i == len(rows) {
				rows = append(rows, line)
			} else {
				rows[i] += "," + line
			}
		}
	}
	return strings.Join(rows, "\n") + "\n"
}

func mirrored(table string) (text string) {
	for line := range strings.Lines(table) {
		cells := strings.Split(strings.TrimSuffix(line, "\n"), ",")
		slices.Reverse(cells)
		text += strings.Join(cells, ",") + "\n"
	}
	return text
}

func named(contents []string) (list []*pb.TableFile) {
	for i, content := range contents {
		extension := "csv"
		if strings.HasPrefix(content, "PK") {
			extension = "xlsx"
		}
		list = append(list, &pb.TableFile{Name: fmt.Sprintf("%c.%s", 'a'+i, extension), Content: []byte(content)})
	}
	return list
}

// workbook has a sheet for each table, by name, with numbers stored as numbers.
func workbook(tb testing.TB, sheets map[string]string) string {
	tb.Helper()
	book := excelize.NewFile()
	for _, name := range slices.Sorted(maps.Keys(sheets)) {
		_, err := book.NewSheet(name)
		must(tb, err)
		for y, line := range strings.Split(sheets[name], "\n") {
			for x, cell := range strings.Split(line, ",") {
				place := fmt.Sprintf("%c%d", 'A'+x, y+1)
				if number, err := strconv.ParseFloat(cell, 64); err == nil {
					must(tb, book.SetCellFloat(name, place, number, -1, 64))
				} else if formula, is := strings.CutPrefix(cell, "="); is {
					must(tb, book.SetCellFormula(name, place, formula))
				} else {
					must(tb, book.SetCellStr(name, place, cell))
				}
			}
		}
	}
	must(tb, book.DeleteSheet("Sheet1"))
	data, err := book.WriteToBuffer()
	must(tb, err)
	return data.String()
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func showRanking(ids []string, ranks []int32) (text string) {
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

// show writes an instance on one line.
func show(instance *pb.Instance) string {
	var doctors, hospitals []string
	for _, d := range instance.GetDoctors() {
		doctors = append(doctors, strings.Join(append([]string{d.GetId()}, d.GetTags()...), " #")+":"+showRanking(d.GetRanking(), d.GetRanks()))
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
		text += ":" + showRanking(o.GetRanking(), o.GetRanks())
		if o.GetAcceptUnlisted() {
			text += " anyone"
		}
		hospitals = append(hospitals, text)
	}
	return strings.Join(doctors, " | ") + " || " + strings.Join(hospitals, " | ")
}

// run reads each example with its files in either order, and then strictly.
func run(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			list := named(e.files)
			e.check(t, list)
			slices.Reverse(list)
			if e.want == "" || t.Failed() {
				return
			}
			if read, err := spreadsheet.Read(t.Context(), list, e.options, limits.Default()); err != nil || show(read.GetInstance()) != e.want {
				t.Errorf("with the files reversed, got %s, %v", show(read.GetInstance()), err)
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
	got := show(read.GetInstance())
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
	case e.says != nil && e.says[0] == several:
		if !strings.Contains(strings.Join(read.GetWarnings(), "\n"), e.says[1]) {
			t.Errorf("no warning has %q: %q", e.says[1], read.GetWarnings())
		}
	case !slices.EqualFunc(read.GetWarnings(), e.says, strings.Contains):
		t.Errorf("warnings are %q, want %q", read.GetWarnings(), e.says)
	}
}

// several, before a part of one warning, says that there may be others.
const several = "..."
