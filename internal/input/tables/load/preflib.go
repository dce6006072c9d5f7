package load

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// A file of PrefLib names its alternatives, and then has lines such as "3: 1,{2,4}": three voters put 1 first, and then 2
// and 4 tied. In a .cat file each item is one category. Before 2022 the lines were "3,1,{2,4}", below a list of names.
// It is read as a workbook with a sheet of doctors, who are numbered from 1, and one of hospitals.

// PrefLibExtensions are those of the kinds of file that hold preferences.
var PrefLibExtensions = []string{".soc", ".soi", ".toc", ".toi", ".cat"}

var (
	prefLibName   = pattern.Lazy(`^#\s*(ALTERNATIVE|CATEGORY) NAME (\d+):\s*(.*)$`)
	prefLibVoters = pattern.Lazy(`^#\s*NUMBER VOTERS:\s*(\d+)`)
	prefLibBallot = pattern.Lazy(`^\s*(\d{1,9})\s*[:,]((\s*(\d+|\{[\d\s,]*\})\s*(,|$))*)\s*$`)
	prefLibItem   = pattern.Lazy(`\d+|\{[^}]*\}`)
	// refusingCategories name those of a .cat file whose alternatives the voter will not have.
	refusingCategories = vocab.List{"no", "conflict", "disapproved", "unacceptable"}
)

// prefLibFile is such a file, cut into its parts.
type prefLibFile struct {
	doctors, hospitals *Source
	categories         []string
	voters             string // as the file counts them, if it does
	ballots            []Row
}

// prefLibTables returns the sheets of a text in that format, or nil if it is not in it.
func (l *Tables) prefLibTables(name string, text []byte) ([]*Source, error) {
	isNamedSo := slices.Contains(PrefLibExtensions, strings.ToLower(path.Ext(name)))
	if !isNamedSo && (!bytes.HasPrefix(text, []byte("#")) || !bytes.Contains(text, []byte("\n# ALTERNATIVE NAME"))) {
		return nil, nil
	}
	file := &prefLibFile{doctors: NewSource(name, "doctors"), hospitals: NewSource(name, "hospitals")}
	file.cut(linesOf(text))
	if len(file.hospitals.AllRows) == 0 {
		return nil, problem.Malformed.Says("names no alternatives, as a file of PrefLib must").At(NewSource(name, "").Place()).Err()
	}
	if err := l.expandBallots(file); err != nil {
		return nil, err
	}

	columns := &pb.TableColumns{Id: []string{"id"}}
	for _, category := range file.categories {
		if refusingCategories.Holds(strings.ToLower(category)) {
			columns.Ignore = append(columns.Ignore, category)
		} else {
			columns.Tiers = append(columns.Tiers, category)
		}
	}
	if len(file.categories) == 0 {
		file.categories = []string{"ranking"}
		columns.Choices = file.categories
	}
	file.doctors.fix(pb.TableLayout_ROLE_DOCTORS, slices.Concat(columns.GetId(), file.categories), columns)
	file.hospitals.fix(pb.TableLayout_ROLE_HOSPITALS, []string{"id", "name"}, &pb.TableColumns{Id: []string{"id"}, Name: []string{"name"}})
	return []*Source{file.doctors, file.hospitals}, nil
}

// fix gives a sheet a header in its first row, and the layout that its format fixes.
func (t *Source) fix(role pb.TableLayout_Role, header []string, columns *pb.TableColumns) {
	t.AllRows = slices.Insert(t.AllRows, 0, Row{Number: 1, Cells: header})
	t.Format = &pb.TableLayout{File: t.File, Sheet: t.Sheet, Role: role, Columns: columns}
}

func (file *prefLibFile) cut(lines []Row) {
	addHospital := func(line Row, id, name string) {
		file.hospitals.AllRows = append(file.hospitals.AllRows, Row{Number: line.Number, Cells: []string{id, name}})
	}
	if len(lines) == 0 {
		return
	}
	if count, err := strconv.Atoi(lines[0].FirstText()); err == nil && 0 < count && count < len(lines)-1 {
		for _, line := range lines[1 : count+1] {
			id, name, _ := strings.Cut(line.Cells[0], ",")
			addHospital(line, id, name)
		}
		file.ballots = lines[count+2:] // The line between has only totals.
		return
	}

	for _, line := range lines {
		text := strings.TrimSpace(line.Cells[0])
		switch named := prefLibName().FindStringSubmatch(text); {
		case !strings.HasPrefix(text, "#"):
			file.ballots = append(file.ballots, line)
		case prefLibVoters().MatchString(text):
			file.voters = prefLibVoters().FindStringSubmatch(text)[1]
		case named == nil:
		case named[1] == "ALTERNATIVE":
			addHospital(line, named[2], named[3])
		default:
			file.categories = append(file.categories, cmp.Or(named[3], "category "+named[2]))
		}
	}
}

// expandBallots gives the doctors' sheet a row for each voter.
func (l *Tables) expandBallots(file *prefLibFile) error {
	t := file.doctors
	for _, line := range file.ballots {
		ballot := prefLibBallot().FindStringSubmatch(line.Cells[0])
		if ballot == nil {
			return problem.Malformed.Says("is not a line of PrefLib, such as 3: 1,2,4").At(t.RowPlace(line)).Err()
		}
		cells := prefLibItem().FindAllString(ballot[2], -1)
		for i, item := range cells {
			cells[i] = strings.Join(strings.FieldsFunc(item, func(char rune) bool { return strings.ContainsRune("{}, \t", char) }), " = ")
		}
		if len(file.categories) == 0 {
			cells = []string{strings.Join(slices.DeleteFunc(cells, func(tier string) bool { return tier == "" }), " > ")}
		}

		count, _ := strconv.Atoi(ballot[1]) // It has at most nine digits.
		const bytesOfARow = 100             // A few bytes may stand for any number of voters, so they count as if written out.
		l.bytesRead += int64(count) * int64(bytesOfARow+len(ballot[2]))
		if err := l.limits.ImportBytes.Check(l.bytesRead); err != nil {
			return err
		}
		for range count {
			t.AllRows = append(t.AllRows, Row{Number: line.Number, Cells: append([]string{strconv.Itoa(len(t.AllRows) + 1)}, cells...)})
		}
	}
	if found := fmt.Sprint(len(t.AllRows)); file.voters != "" && file.voters != found {
		return problem.WrongLength.Says("has {count} voters, where it says that it has {wanted}; it may have been cut short", found, file.voters).
			At(t.Place()).Err()
	}
	return nil
}
