package tables

import (
	"context"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/infer"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/spell"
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

// HasFilledPlaces reports whether a table of results notes any place as filled. It needs no market.
func HasFilledPlaces(file *pb.TableFile, l limits.Limits) bool {
	loaded, err := load.Files(context.Background(), []*pb.TableFile{file}, nil, l, &findings.Report{})
	if err != nil || len(loaded.Sources[0].AllRows) == 0 {
		return false
	}
	rows := loaded.Sources[0].AllRows
	notes := slices.IndexFunc(rows[0].Cells, func(header string) bool { return spell.Fold(header) == "note" })
	return notes >= 0 && slices.ContainsFunc(rows, func(row load.Row) bool {
		assignment := &pb.Assignment{}
		readNote(assignment, row.At(notes))
		return assignment.GetFilled()
	})
}

// resultReader reads one result.
type resultReader struct {
	*layout.Reading
	earlier bool
	// exported gives each side's ids by how matchd writes them, if the table has matchd's own header.
	exported map[*layout.IDList]map[string]string
}

// open loads a file's first table, for a reading that knows a market's ids.
func (r *resultReader) open(file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits) (*layout.Table, error) {
	found := &findings.Report{}
	loaded, err := load.Files(context.Background(), []*pb.TableFile{file}, options, l, found)
	if err != nil {
		return nil, err
	}

	t := layout.NewTable(loaded.Sources[0])
	r.Reading = layout.NewReading([]*layout.Table{t}, found)
	for _, id := range m.Doctors {
		r.Doctors.Add(id)
	}
	for h := range m.Hospitals {
		r.Hospitals.Add(m.Hospitals[h].ID)
	}
	return t, nil
}

func (r *resultReader) read(
	file *pb.TableFile, m *market.Market, options *pb.TableOptions, l limits.Limits,
) (assignments []*pb.Assignment, warnings []string, err error) {
	t, err := r.open(file, m, options, l)
	if err != nil {
		return nil, nil, err
	}
	doctors := r.Doctors
	hospitals := r.Hospitals
	doctorColumn, hospitalColumn, err := infer.ResultColumns(r.Reading, t)
	if err != nil {
		return nil, nil, err
	}
	if t.HasResultHeader() {
		r.exported = map[*layout.IDList]map[string]string{doctors: asExported(t, doctors), hospitals: asExported(t, hospitals)}
	}
	noteColumn := t.ColumnHeaded("note")
	rankColumn := t.ColumnHeaded("rank")
	termsIn := termsReader(t, m)

	for _, row := range t.Rows {
		hospital := r.idIn(t, row, hospitalColumn, hospitals)
		assignment := &pb.Assignment{Doctor: r.idIn(t, row, doctorColumn, doctors)}
		if assignment.GetDoctor() == "" { // A hospital that took nobody has such a row.
			continue
		}
		if hospital != "" {
			assignment.Hospital = &hospital
			assignment.Category = termsIn(row, "category")
			assignment.Contract = termsIn(row, "contract")
		}
		if noteColumn != layout.NoColumn {
			readNote(assignment, t.Cell(row, noteColumn))
		}
		if rankColumn != layout.NoColumn && r.earlier {
			readRank(assignment, t.Cell(row, rankColumn))
		}
		assignments = append(assignments, assignment)
	}
	assignments = joinPlaces(assignments, m)

	warnings = problem.Texts(r.FinishWarnings(options.GetStrict()))
	if r.earlier && t.HasColumn("placed") {
		if all := withTheUnplaced(assignments, m); len(all) > len(assignments) {
			assignments = all
			warnings = append(warnings, file.GetName()+" goes by hospital, and so does not say who has withdrawn or declined; everyone "+
				"whom it leaves out counts as still waiting")
		}
	}
	return assignments, warnings, r.Problems.OrNil()
}

// joinPlaces makes one assignment of the rows of each doctor who may take several places.
func joinPlaces(rows []*pb.Assignment, m *market.Market) (assignments []*pb.Assignment) {
	firstOf := map[string]*pb.Assignment{}
	for _, row := range rows {
		first := firstOf[row.GetDoctor()]
		d := m.LookUpDoctor(row.GetDoctor())
		takesSeveral := m.HasSeveralPlaces() && row.Hospital != nil && (d < 0 || m.PlacesOf(d) > 1)
		if first == nil || !takesSeveral {
			first = row
			assignments = append(assignments, row)
		}
		if takesSeveral {
			firstOf[row.GetDoctor()] = first
			first.Places = append(first.Places, &pb.AssignedPlace{Hospital: row.GetHospital(), Rank: row.Rank, Category: row.Category,
				Admitted: row.Admitted})
		}
	}
	return assignments
}

// termsReader returns a reader of the columns "category" and "contract". A market with neither passes over both.
func termsReader(t *layout.Table, m *market.Market) func(row load.Row, header string) *string {
	known := layout.NewIDList("", "")
	for h := range m.Hospitals {
		for _, term := range m.Hospitals[h].Terms() {
			if !known.Knows(term) || known.IDs[known.Matches(term)[0]] != term {
				known.Add(term)
			}
		}
	}
	exported := asExported(t, known)
	columns := map[string]int{"category": t.ColumnHeaded("category"), "contract": t.ColumnHeaded("contract")}
	return func(row load.Row, header string) *string {
		if columns[header] == layout.NoColumn || len(known.IDs) == 0 {
			return nil
		}
		cell := t.Cell(row, columns[header])
		switch term, isAsWritten := exported[cell]; {
		case cell == "":
			return nil
		case isAsWritten:
			return &term
		case len(known.Matches(cell)) == 1:
			return &known.IDs[known.Matches(cell)[0]]
		case spell.IsBlank(cell):
			return nil
		default:
			return new(spell.Trim(cell))
		}
	}
}

// readNote reads the words that matchd writes in a result's last column, and passes over any others.
func readNote(assignment *pb.Assignment, cell string) {
	cell = strings.TrimLeft(cell, " ")
	cutNote := func(note string) *bool {
		rest, isThere := strings.CutPrefix(cell+cells.NoteSeparator, note+cells.NoteSeparator)
		if !isThere {
			return nil
		}
		cell = strings.TrimSuffix(rest, cells.NoteSeparator)
		return &isThere
	}
	assignment.Admitted = cutNote(cells.NoteOfAppeal)
	assignment.Accepted = cutNote(cells.NoteOfAcceptance)

	word, rest, _ := strings.Cut(cell, " ")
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

// asExported returns some ids by the cells in which they come back from an export in a table's format.
func asExported(t *layout.Table, known *layout.IDList) map[string]string {
	ids := make(map[string]string, len(known.IDs))
	for _, id := range known.IDs {
		cell := cells.InWorkbook(id)
		if t.Sheet == "" {
			cell = string(load.NormaliseLineEndings([]byte(cells.InCSV(id))))
		}
		if _, isTaken := ids[cell]; !isTaken || !strings.Contains(id, "\r") {
			ids[cell] = id
		}
	}
	return ids
}

// idIn returns the id that a whole cell names, or nothing.
func (r *resultReader) idIn(t *layout.Table, row load.Row, c int, known *layout.IDList) string {
	cell := t.Cell(row, c)
	if id, isAsWritten := r.exported[known][cell]; isAsWritten {
		return id
	}
	if spell.IsBlank(cell) {
		return ""
	}
	if r.earlier && !known.Knows(cell) && !spell.IsPlaceholder(cell) {
		return strings.TrimSpace(cell)
	}
	if index := r.Resolve(t, row, c, cell, known); index != layout.Nobody {
		return known.IDs[index]
	}
	return ""
}
