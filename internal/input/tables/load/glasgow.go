package load

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// The Glasgow text format starts with a line that counts the doctors, the hospitals and perhaps the lecturers. A line for
// each follows, in that order. It is read as a workbook with a sheet for each part, whose layout is known.

// glasgowPart is one of those parts.
type glasgowPart struct {
	sheet string
	role  pb.TableLayout_Role
	// plain and withColons are the uses of the numbers after a line's id, in the format's two spellings.
	plain, withColons []string
	ranks             bool // the rest of the line is a ranking
}

var (
	glasgowDoctors = glasgowPart{"doctors", pb.TableLayout_ROLE_DOCTORS, nil, nil, true}
	// glasgowParts goes by the number of counts.
	glasgowParts = map[int][]glasgowPart{
		2: {glasgowDoctors, {"hospitals", pb.TableLayout_ROLE_HOSPITALS, []string{"seats"}, []string{"minimum", "seats"}, true}},
		3: {
			glasgowDoctors,
			{"projects", pb.TableLayout_ROLE_HOSPITALS, []string{"seats", "cap"}, []string{"minimum", "seats", "cap"}, false},
			// A lecturer's lower quota and target come before the upper quota. The target is only a wish.
			{"lecturers", pb.TableLayout_ROLE_CAPS, []string{"seats"}, []string{"minimum", "ignore", "seats"}, true},
		},
	}
	glasgowCounts = pattern.Lazy(`^\s*\d+(([ \t]+\d+){1,2}|[ \t]*\n\d+)[ \t]*\n`)
)

// glasgowTables returns the parts of a text in that format, or nil if it is not in it.
func glasgowTables(file string, text []byte) ([]*Source, error) {
	if !glasgowCounts().Match(text) || bytes.Contains(text, []byte("\t")) && !bytes.Contains(text, []byte(" ")) {
		return nil, nil
	}
	lines := linesOf(text)
	top := lines[0]
	var fields []string
	for len(lines) > 0 && (len(fields) == 0 || len(fields) < 3 && spell.IsNumber(top.Cells[0]) && spell.IsNumber(lines[0].Cells[0])) {
		fields = append(fields, FieldsOf(lines[0].Cells[0])...) // The counts may have a line each.
		lines = lines[1:]
	}
	var counts []int
	total := 0
	for _, field := range fields {
		count, _ := strconv.Atoi(field) // Digits can only be out of range, which gives the largest int.
		counts = append(counts, min(count, len(lines)+1))
		total += min(count, len(lines)+1)
	}
	// A generator may describe the market in words at the end.
	if end := slices.IndexFunc(lines, func(line Row) bool { return strings.HasPrefix(line.FirstText(), "instance generation") }); end >= 0 {
		lines = lines[:end]
	}
	if len(counts) < 2 || total != len(lines) || slices.Contains(counts, 0) || !idsStartAgain(lines, counts[0]) {
		return nil, nil
	}

	var tables []*Source
	for i, part := range glasgowParts[len(counts)] {
		t, err := part.table(file, top.Number, lines[:counts[i]])
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
		lines = lines[counts[i]:]
	}
	return tables, nil
}

// idsStartAgain reports whether the line after the doctors' fails to carry on their ids, as one more doctor's would.
func idsStartAgain(lines []Row, doctors int) bool {
	idOf := func(line Row) string { return strings.TrimSuffix(strings.Fields(line.Cells[0])[0], ":") }
	last, lastErr := strconv.Atoi(idOf(lines[doctors-1]))
	next, nextErr := strconv.Atoi(idOf(lines[doctors]))
	return lastErr != nil || nextErr != nil || next != last+1
}

func (part glasgowPart) table(file string, headerRow int, lines []Row) (*Source, error) {
	uses := part.plain
	if strings.Count(lines[0].Cells[0], ":") >= max(len(part.withColons), 3) {
		uses = part.withColons
	}
	uses = append([]string{"id"}, uses...)

	t := NewSource(file, part.sheet)
	anyRanking := false
	for _, line := range lines {
		fields := FieldsOf(line.Cells[0])
		if len(fields) < len(uses) || !part.ranks && len(fields) > len(uses) {
			return nil, problem.WrongLength.Says("has {count} fields, where the Glasgow format has {wanted}", fmt.Sprint(len(fields)),
				fmt.Sprint(len(uses))).At(t.RowPlace(line)).Err()
		}
		if part.role == pb.TableLayout_ROLE_CAPS && uses[1] == "minimum" && fields[1] != "0" {
			return nil, problem.NotApplicable.Says("gives a lecturer a lower quota, which matchd cannot keep; make it 0").At(t.RowPlace(line)).Err()
		}
		anyRanking = anyRanking || len(fields) > len(uses)
		ranking := strings.Join(fields[len(uses):], " ")
		t.AllRows = append(t.AllRows, Row{Number: line.Number, Cells: append(fields[:len(uses)], ranking)})
	}

	if anyRanking || part.role == pb.TableLayout_ROLE_DOCTORS {
		uses = append(uses, "choices")
	}
	header := Row{Number: headerRow, Cells: uses}
	t.Format = &pb.TableLayout{File: file, Sheet: part.sheet, Role: part.role, HeaderRow: new(int32(headerRow)), Columns: part.columns(uses)}
	t.AllRows = slices.Insert(t.AllRows, 0, header)
	return t, nil
}

// columns returns the uses of some columns, each of which is headed by its use.
func (part glasgowPart) columns(headers []string) *pb.TableColumns {
	columns := &pb.TableColumns{}
	lists := map[string]*[]string{
		"id": &columns.Id, "seats": &columns.Seats, "minimum": &columns.Minimum, "cap": &columns.Cap, "choices": &columns.Choices,
		"ignore": &columns.Ignore,
	}
	if part.role == pb.TableLayout_ROLE_CAPS { // Its lower quotas have been found to be 0.
		lists["minimum"] = &columns.Ignore
	}
	for _, header := range headers {
		*lists[header] = append(*lists[header], header)
	}
	return columns
}
