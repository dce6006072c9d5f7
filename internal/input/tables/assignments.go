package tables

import (
	"context"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// ReadAssignments reads a matching of a market from a table with a column of doctors and one of
// hospitals, such as matchd writes. In a workbook, that is the first sheet. It returns what it repaired too.
func ReadAssignments(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	return (&resultReader{}).read(file, m, options, l)
}

// ReadEarlierAssignments is ReadAssignments for a result that may be of another version of the market.
// It keeps a name that the market lacks as it is written, and keeps the ranks.
func ReadEarlierAssignments(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	return (&resultReader{earlier: true}).read(file, m, options, l)
}

// resultReader reads one result.
type resultReader struct {
	*reader
	earlier bool
	// exported gives each side's ids by how matchd writes them, if the table has matchd's own header.
	exported map[*idList]map[string]string
}

func (r *resultReader) read(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	found := &report{}
	loaded, err := loadFiles(context.Background(), []*pb.TableFile{file}, options, l, found)
	if err != nil {
		return nil, nil, err
	}
	t := newTable(loaded.sources[0])
	r.reader = newReader([]*table{t}, found)
	doctors, hospitals := r.listIDsOf(m)

	doctorColumn, hospitalColumn, err := inferResultColumns(r.reader, t)
	if err != nil {
		return nil, nil, err
	}
	if t.hasResultHeader() {
		r.exported = map[*idList]map[string]string{doctors: t.asExported(doctors), hospitals: t.asExported(hospitals)}
	}
	noteColumn := t.columnHeaded("note")
	rankColumn := t.columnHeaded("rank")

	for _, row := range t.rows {
		hospital := r.idIn(t, row, hospitalColumn, hospitals)
		assignment := &pb.Assignment{Doctor: r.idIn(t, row, doctorColumn, doctors)}
		if assignment.GetDoctor() == "" { // A hospital that took nobody has such a row.
			continue
		}
		if hospital != "" {
			assignment.Hospital = &hospital
		}
		if noteColumn != noColumn {
			readNote(assignment, t.cell(row, noteColumn))
		}
		if rankColumn != noColumn && r.earlier {
			readRank(assignment, t.cell(row, rankColumn))
		}
		assignments = append(assignments, assignment)
	}
	if r.earlier && t.hasColumn("placed") { // It goes by hospital, and so leaves out the unplaced.
		assignments = withTheUnplaced(assignments, m)
	}

	warnings = problem.Texts(r.finishWarnings(options.GetStrict()))
	return assignments, warnings, r.problems.OrNil()
}

// readNote reads the words that matchd writes in a result's last column, and passes over any others.
func readNote(assignment *pb.Assignment, cell string) {
	word, rest, _ := strings.Cut(strings.TrimLeft(cell, " "), " ")
	switch strings.ToLower(word) {
	case "filled":
		assignment.Filled = new(true)
	case "withdrawn", "withdrew":
		assignment.Withdrawn = new(true)
	case "declined":
		assignment.Declined = &rest
	}
}

func readRank(assignment *pb.Assignment, cell string) {
	if rank, err := strconv.ParseInt(strings.TrimSpace(cell), 10, 32); err == nil {
		assignment.Rank = new(int32(rank))
	}
}

func withTheUnplaced(assignments []*pb.Assignment, m *market.Market) []*pb.Assignment {
	listed := map[string]bool{}
	for _, assignment := range assignments {
		listed[assignment.GetDoctor()] = true
	}
	for _, id := range m.Doctors {
		if !listed[id] {
			assignments = append(assignments, &pb.Assignment{Doctor: id})
		}
	}
	return assignments
}

func (r *resultReader) listIDsOf(m *market.Market) (doctors, hospitals *idList) {
	for _, id := range m.Doctors {
		r.doctors.add(id)
	}
	for h := range m.Hospitals {
		r.hospitals.add(m.Hospitals[h].ID)
	}
	return r.doctors, r.hospitals
}

// asExported returns some ids by the cells in which they come back from an export in a table's format.
func (t *table) asExported(known *idList) map[string]string {
	ids := make(map[string]string, len(known.ids))
	for _, id := range known.ids {
		cell := id
		if t.sheet == "" {
			cell = string(normaliseLineEndings([]byte(cells.AsText(id))))
		}
		if _, isTaken := ids[cell]; !isTaken || !strings.Contains(id, "\r") {
			ids[cell] = id
		}
	}
	return ids
}

// idIn returns the id that a whole cell names, or nothing.
func (r *resultReader) idIn(t *table, row row, c int, known *idList) string {
	cell := t.cell(row, c)
	if id, isAsWritten := r.exported[known][cell]; isAsWritten {
		return id
	}
	if isBlank(cell) {
		return ""
	}
	if r.earlier && !known.knows(cell) && !isPlaceholder(cell) {
		return strings.TrimSpace(cell)
	}
	if index := r.resolve(t, row, c, cell, known); index != nobody {
		return known.ids[index]
	}
	return ""
}
