package tables

import (
	"math"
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
	return (&resultReader{reader: newReader(options, l)}).read(file, m)
}

// ReadEarlierAssignments is ReadAssignments for a result that may be of another version of the market.
// It keeps a name that the market lacks as it is written, and keeps the ranks.
func ReadEarlierAssignments(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	return (&resultReader{reader: newReader(options, l), earlier: true}).read(file, m)
}

// resultReader reads one result.
type resultReader struct {
	*reader
	earlier bool
	// isExport says that it has matchd's own header. Then exported gives each side's ids by how matchd writes them.
	isExport bool
	exported map[*idList]map[string]string
}

func (r *resultReader) read(file *pb.TableFile, m *market.Market) (assignments []*pb.Assignment, warnings []string, err error) {
	tables, err := r.load(file)
	if err != nil {
		return nil, nil, err
	}
	t := tables[0]
	doctors, hospitals := idsOfMarket(m)

	// A stand-in table mentions all the doctors, so that a first row that names one is not taken for a header.
	r.tables = []*table{t, {mentions: doctors.foldedIDs()}}
	r.isExport = t.hasResultHeader()
	if r.isExport {
		r.cutStatedRows(t, nil)
		r.describeColumns(t)
	} else {
		r.findHeaders([]*table{t})
	}
	if len(t.columns) < 2 {
		return nil, nil, problem.Missing.Says("needs a column of {doctors} and one of {hospitals}").At(t.place()).Err()
	}

	doctorColumn := t.likeliestColumnOf(doctors, doctorSide)
	t.assign(useID, doctorColumn)
	hospitalColumn := t.likeliestColumnOf(hospitals, hospitalSide)
	if r.isExport {
		doctorColumn = t.columnHeaded("doctor")
		hospitalColumn = t.columnHeaded("hospital")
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

	warnings = problem.Texts(r.finishWarnings())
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

func idsOfMarket(m *market.Market) (doctors, hospitals *idList) {
	doctors = newIDList("{doctor}", "{doctors}")
	for _, id := range m.Doctors {
		doctors.add(id)
	}

	hospitals = newIDList("{hospital}", "{hospitals}")
	for h := range m.Hospitals {
		hospitals.add(m.Hospitals[h].ID)
	}
	return doctors, hospitals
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

// likeliestColumnOf returns the unused column that is most like one side's, by its ids and its header, and then the first.
func (t *table) likeliestColumnOf(known *idList, wanted side) int {
	best := 0
	bestScore := math.Inf(-1)
	for _, c := range t.unusedColumns() {
		if score := t.scoreResultColumn(c, known, wanted); score > bestScore {
			best = c
			bestScore = score
		}
	}
	return best
}

// scoreResultColumn scores a column of a result as one side's.
func (t *table) scoreResultColumn(c int, known *idList, wanted side) float64 {
	// Known names outweigh any one hint in a header. Known numbers do not, because small numbers are in every column.
	const (
		knownNamesPoints   = 2
		knownNumbersPoints = 0.5
		headerPoints       = 1
	)

	col := &t.columns[c]
	score := fractionOf(col.sample, known.knows)
	if col.numeric {
		score *= knownNumbersPoints
	} else {
		score *= knownNamesPoints
	}

	isIndex := col.header == "" && t.hasHeader()
	score += pointsIf(col.words.side() == wanted, headerPoints)
	score -= pointsIf(col.words.side() == wanted.opposite(), headerPoints)
	score -= pointsIf(col.words.isQuestion(), headerPoints)
	score -= pointsIf(isIndex, headerPoints)
	return score
}
