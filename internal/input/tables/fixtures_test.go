package tables_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/markettest"
)

// Most cases are a way of writing one small market, with names or with numbers for ids. These are its plainest
// tables, and the instances that they give as formatInstance writes them.
const (
	students = "student,choice 1,choice 2,choice 3\nana,Art,Bio,Geo\nben,Bio,Art,\ncy,Geo,Art,\ndee,Art,,\n"
	labs     = "lab,seats,rank 1,rank 2,rank 3,rank 4\nArt,2,cy,ana,dee,ben\nBio,1,ana,ben,,\nGeo,1,ana,cy,,\n"

	cleanDoctors   = "ana: Art > Bio > Geo | ben: Bio > Art | cy: Geo > Art | dee: Art"
	cleanHospitals = "Art 2: cy > ana > dee > ben | Bio 1: ana > ben | Geo 1: ana > cy"
	clean          = cleanDoctors + " || " + cleanHospitals

	seatsOnly = "lab,seats\nArt,2\nBio,1\nGeo,1\n"
	byScore   = cleanDoctors + " || Art 2: ben > dee > ana > cy | Bio 1: ben > ana | Geo 1: ana > cy"
	anyone    = " || Art 2: anyone | Bio 1: anyone | Geo 1: anyone"

	numberedStudents = "student,choice 1,choice 2,choice 3\n1,1,2,3\n2,2,1,\n3,3,1,\n4,1,,\n"
	numberedLabs     = "lab,seats,rank 1,rank 2,rank 3,rank 4\n1,2,3,1,4,2\n2,1,1,2,,\n3,1,1,3,,\n"
	numbered         = "1: 1 > 2 > 3 | 2: 2 > 1 | 3: 3 > 1 | 4: 1 || 1 2: 3 > 1 > 4 > 2 | 2 1: 1 > 2 | 3 1: 1 > 3"
)

func files(contents ...string) []string { return contents }

// replace changes parts of a text, which come in pairs of old and new.
func replace(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

// withHeader replaces a table's header.
func withHeader(header, table string) string { return header + "\n" + withoutHeader(table) }

func withoutHeader(table string) string { return table[strings.Index(table, "\n")+1:] }

// beside joins tables side by side. A column may be written on one line, with bars between its cells.
func beside(parts ...string) string {
	var rows []string
	for _, part := range parts {
		text := strings.TrimSuffix(replace(part, "|", "\n"), "\n")
		for i, line := range strings.Split(text, "\n") {
			if i == len(rows) {
				rows = append(rows, line)
			} else {
				rows[i] += "," + line
			}
		}
	}
	return strings.Join(rows, "\n") + "\n"
}

// mirrored reverses the order of a table's columns.
func mirrored(table string) (text string) {
	for line := range strings.Lines(table) {
		cells := strings.Split(strings.TrimSuffix(line, "\n"), ",")
		slices.Reverse(cells)
		text += strings.Join(cells, ",") + "\n"
	}
	return text
}

const nameEnd = " is the name of "

// named gives a content the name of its file.
func named(name, content string) string { return name + nameEnd + content }

// tableFiles names other contents a.csv, b.csv and so on, which hints at no role.
func tableFiles(contents []string) (list []*pb.TableFile) {
	for i, content := range contents {
		extension := "csv"
		if strings.HasPrefix(content, "PK") {
			extension = "xlsx"
		}
		name := fmt.Sprintf("%c.%s", 'a'+i, extension)
		if given, rest, isNamed := strings.Cut(content, nameEnd); isNamed {
			name = given
			content = rest
		}
		list = append(list, &pb.TableFile{Name: name, Content: []byte(content)})
	}
	return list
}

// templateTables returns the students, projects and supervisors of the template that users start from.
func templateTables(tb testing.TB) (tables []string) {
	tb.Helper()
	for _, name := range []string{"students", "projects", "supervisors"} {
		tables = append(tables, string(markettest.Read(tb, markettest.Root("examples/template/"+name+".csv"))))
	}
	return tables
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
				must(tb, setCell(book, name, fmt.Sprintf("%c%d", 'A'+x, y+1), cell))
			}
		}
	}

	must(tb, book.DeleteSheet("Sheet1"))
	data, err := book.WriteToBuffer()
	must(tb, err)
	return data.String()
}

// setCell stores a text as a number or a formula if it looks like one.
func setCell(book *excelize.File, sheet, place, text string) error {
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return book.SetCellFloat(sheet, place, number, -1, 64)
	}
	if formula, found := strings.CutPrefix(text, "="); found {
		return book.SetCellFormula(sheet, place, formula)
	}
	return book.SetCellStr(sheet, place, text)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// These are the same market in other layouts, and columns to put beside its tables.
const (
	studentPairs = "student,lab,rank\nana,Geo,3\nana,Art,1\nben,Art,2\nben,Bio,1\ncy,Geo,1\nana,Bio,2\ncy,Art,2\ndee,Art,1\n"
	labPairs     = "lab,student,rank\nArt,cy,1\nArt,ana,2\nArt,dee,3\nArt,ben,4\nBio,ana,1\nBio,ben,2\nGeo,cy,2\nGeo,ana,1\n"

	studentRanks       = ",Art,Bio,Geo\nana,1,2,3\nben,2,1,\ncy,2,,1\ndee,1,,\n"
	studentRanksTurned = ",ana,ben,cy,dee\nArt,1,2,2,1\nBio,2,1,,\nGeo,3,,1,\n"
	labRanks           = ",ana,ben,cy,dee\nArt,2,4,1,3\nBio,1,2,,\nGeo,1,,2,\n"
	labRanksTurned     = ",Art,Bio,Geo\nana,2,1,1\nben,4,2,\ncy,1,,2\ndee,3,,\n"

	studentLists = "student,ranking\nana,Art; Bio; Geo\nben,Bio; Art\ncy,Geo; Art\ndee,Art\n"
	scoreColumn  = "score|3.1|3.9|2.8|3.5"
	timeColumn   = "Timestamp|3/1/2027 9:00:00|3/1/2027 9:05:00|3/2/2027 8:00:00|3/2/2027 8:30:00"
)

var (
	asRanks  = &pb.TableOptions{Matrix: pb.TableOptions_MATRIX_RANKS}
	asScores = &pb.TableOptions{Matrix: pb.TableOptions_MATRIX_SCORES}
)
