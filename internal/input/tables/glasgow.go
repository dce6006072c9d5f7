package tables

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// The Glasgow text format starts with a line that counts the doctors, the hospitals and perhaps the lecturers. A line for
// each follows, in that order. It is read as a workbook with a sheet for each part, whose layout is known.

// glasgowPart is one of those parts.
type glasgowPart struct {
	sheet string
	role  pb.TableLayout_Role
	// plain and withColons are what the numbers after a line's id are for, in the format's two spellings.
	plain, withColons []use
	ranks             bool // the rest of the line is a ranking
}

var (
	glasgowDoctors = glasgowPart{"doctors", roleDoctors, nil, nil, true}
	// glasgowParts goes by the number of counts.
	glasgowParts = map[int][]glasgowPart{
		2: {glasgowDoctors, {"hospitals", roleHospitals, []use{useSeats}, []use{useMinimum, useSeats}, true}},
		3: {
			glasgowDoctors,
			{"projects", roleHospitals, []use{useSeats, useCap}, []use{useMinimum, useSeats, useCap}, false},
			// A lecturer's lower quota and target come before the upper quota. The target is only a wish.
			{"lecturers", roleCaps, []use{useSeats}, []use{useMinimum, useIgnore, useSeats}, true},
		},
	}
	glasgowCounts = regexp.MustCompile(`^\s*\d+(([ \t]+\d+){1,2}|[ \t]*\n\d+)[ \t]*\n`)
)

// glasgowTables returns the parts of a text in that format, or nil if it is not in it.
func glasgowTables(file string, text []byte) ([]*table, error) {
	if !glasgowCounts.Match(text) || bytes.Contains(text, []byte("\t")) && !bytes.Contains(text, []byte(" ")) {
		return nil, nil
	}
	lines := linesOf(text)
	top := lines[0]
	var fields []string
	for len(lines) > 0 && (len(fields) == 0 || len(fields) < 3 && isNumber(top.cells[0]) && isNumber(lines[0].cells[0])) {
		fields = append(fields, fieldsOf(lines[0].cells[0])...) // The counts may have a line each.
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
	if end := slices.IndexFunc(lines, func(line row) bool { return strings.HasPrefix(line.firstText(), "instance generation") }); end >= 0 {
		lines = lines[:end]
	}
	if total != len(lines) || slices.Contains(counts, 0) || !idsStartAgain(lines, counts[0]) {
		return nil, nil
	}

	var tables []*table
	for i, part := range glasgowParts[len(counts)] {
		t, err := part.table(file, top.number, lines[:counts[i]])
		if err != nil {
			return nil, err
		}
		tables = append(tables, t)
		lines = lines[counts[i]:]
	}
	return tables, nil
}

// idsStartAgain reports whether the line after the doctors' fails to carry on their ids, as one more doctor's would.
func idsStartAgain(lines []row, doctors int) bool {
	idOf := func(line row) string { return strings.TrimSuffix(strings.Fields(line.cells[0])[0], ":") }
	last, lastErr := strconv.Atoi(idOf(lines[doctors-1]))
	next, nextErr := strconv.Atoi(idOf(lines[doctors]))
	return lastErr != nil || nextErr != nil || next != last+1
}

func (part glasgowPart) table(file string, headerRow int, lines []row) (*table, error) {
	uses := part.plain
	if strings.Count(lines[0].cells[0], ":") >= max(len(part.withColons), 3) {
		uses = part.withColons
	}
	uses = append([]use{useID}, uses...)

	t := newTable(file, part.sheet)
	anyRanking := false
	for _, line := range lines {
		fields := fieldsOf(line.cells[0])
		if len(fields) < len(uses) || !part.ranks && len(fields) > len(uses) {
			return nil, problem.WrongLength.Says("has {count} fields, where the Glasgow format has {wanted}", fmt.Sprint(len(fields)),
				fmt.Sprint(len(uses))).At(t.rowPlace(line)).Err()
		}
		if part.role == roleCaps && uses[1] == useMinimum && fields[1] != "0" {
			return nil, problem.NotApplicable.Says("gives a lecturer a lower quota, which matchd cannot keep; make it 0").At(t.rowPlace(line)).Err()
		}
		anyRanking = anyRanking || len(fields) > len(uses)
		ranking := strings.Join(fields[len(uses):], " ")
		t.rows = append(t.rows, row{number: line.number, cells: append(fields[:len(uses)], ranking)})
	}

	t.format = &pb.TableLayout{Role: part.role, Columns: &pb.TableColumns{}}
	header := row{number: headerRow}
	if anyRanking || part.role == roleDoctors {
		uses = append(uses, useChoices)
	}
	for _, u := range uses {
		header.cells = append(header.cells, u.key())
		if u == useMinimum && part.role == roleCaps {
			useIgnore.addTo(t.format.GetColumns(), u.key())
		} else {
			u.addTo(t.format.GetColumns(), u.key())
		}
	}
	t.rows = slices.Insert(t.rows, 0, header)
	return t, nil
}
