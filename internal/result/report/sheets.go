package report

import (
	"iter"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
)

// row is a row of results: two ids, some numbers that may be absent, and the assignment that its last columns are about.
type row struct {
	ids        [2]string
	numbers    []*int32
	assignment *pb.Assignment
	isClosed   bool
}

// sheet is a table of results, for a CSV file or a workbook.
type sheet struct {
	name   string
	header []string
	rows   iter.Seq[row]
	// Each of these adds a column. It is set only if some row needs it, so most results have the columns that they always had.
	hasCategories, hasContracts, hasNotes bool
}

// columns returns the whole header.
func (s sheet) columns() []string {
	return s.appendNeeded(slices.Clone(s.header), "category", "contract", "note")
}

// appendTexts appends the cells that follow a row's numbers.
func (s sheet) appendTexts(cells []string, r row) []string {
	note := Note(r.assignment)
	if r.isClosed {
		note = "closed"
	}
	return s.appendNeeded(cells, r.assignment.GetCategory(), r.assignment.GetContract(), note)
}

func (s sheet) appendNeeded(cells []string, category, contract, note string) []string {
	if s.hasCategories {
		cells = append(cells, category)
	}
	if s.hasContracts {
		cells = append(cells, contract)
	}
	if s.hasNotes {
		cells = append(cells, note)
	}
	return cells
}

// noteTerms adds the columns for the categories and the contracts of some assignments, if any has one.
func (s sheet) noteTerms(assignments iter.Seq[*pb.Assignment]) sheet {
	for a := range byPlace(assignments) {
		s.hasCategories = s.hasCategories || a.Category != nil
		s.hasContracts = s.hasContracts || a.Contract != nil
	}
	return s
}

// noteTermsOf is noteTerms for a result, and is quick for most.
func (s sheet) noteTermsOf(r *result.Result) sheet {
	if r.SitsIn == nil && !r.Market.HasContracts() {
		return s
	}
	return s.noteTerms(r.EachAssignment)
}

// Terms returns the category and the contract of an assignment, as far as it has them, for a person.
func Terms(a *pb.Assignment) string {
	terms := []string{a.GetCategory(), a.GetContract()}
	return strings.Join(slices.DeleteFunc(slices.Compact(terms), func(term string) bool { return term == "" }), ", ")
}

// Note says what is unusual about an assignment, if anything is.
func Note(a *pb.Assignment) string {
	var notes []string
	if a.GetAdmitted() {
		notes = append(notes, cells.NoteOfAppeal)
	}
	if a.GetAccepted() {
		notes = append(notes, cells.NoteOfAcceptance)
	}
	switch {
	case a.GetFilled():
		notes = append(notes, "filled")
	case a.GetWithdrawn():
		notes = append(notes, "withdrawn")
	case a.Declined != nil: // last, since an id may have anything in it
		notes = append(notes, "declined "+a.GetDeclined())
	}
	return strings.Join(notes, cells.NoteSeparator)
}

// byPlace yields an assignment for each place, and one for each doctor who has none.
func byPlace(assignments iter.Seq[*pb.Assignment]) iter.Seq[*pb.Assignment] {
	return func(yield func(*pb.Assignment) bool) {
		for whole := range assignments {
			for a := range market.EachPlace(whole) {
				if !yield(a) {
					return
				}
			}
		}
	}
}

func byDoctor(assignments iter.Seq[*pb.Assignment], summary *pb.Summary) sheet {
	rows := func(yield func(row) bool) {
		numbers := make([]*int32, 1)
		for a := range byPlace(assignments) {
			numbers[0] = a.Rank
			if !yield(row{ids: [2]string{a.GetDoctor(), a.GetHospital()}, numbers: numbers, assignment: a}) {
				return
			}
		}
	}
	hasNotes := summary.GetFilled()+summary.GetWithdrawn()+summary.GetDeclined()+summary.GetAdmitted()+summary.GetAccepted() > 0
	return sheet{name: "By doctor", header: []string{"doctor", "hospital", "rank"}, rows: rows, hasNotes: hasNotes}
}

// byHospital has a row for each placed doctor, and one with no doctor for a hospital that has none.
func byHospital(r *result.Result) sheet {
	held := map[string][]*pb.Assignment{}
	for a := range byPlace(slices.Values(r.Assignments())) {
		held[a.GetHospital()] = append(held[a.GetHospital()], a)
	}
	rows := func(yield func(row) bool) {
		for _, h := range r.Hospitals {
			doctors := held[h.GetHospital()]
			if len(doctors) == 0 {
				doctors = []*pb.Assignment{{}}
			}
			for _, a := range doctors {
				numbers := []*int32{a.Rank, &h.Placed, h.Capacity, cutoffFor(h, a)}
				if !yield(row{[2]string{h.GetHospital(), a.GetDoctor()}, numbers, a, h.GetClosed()}) {
					return
				}
			}
		}
	}
	summary := r.Overview.GetSummary()
	hasNotes := summary.GetFilled()+summary.GetAdmitted()+summary.GetAccepted() > 0 || slices.ContainsFunc(r.Hospitals,
		(*pb.HospitalResult).GetClosed)
	header := []string{"hospital", "doctor", "rank", "placed", "capacity", "cutoff"}
	return sheet{name: "By hospital", header: header, rows: rows, hasNotes: hasNotes}.noteTermsOf(r)
}

// cutoffFor returns that of the category in which a doctor sits, or else the hospital's.
func cutoffFor(h *pb.HospitalResult, a *pb.Assignment) *int32 {
	for _, category := range h.GetCategories() {
		if category.GetId() == a.GetCategory() {
			return category.Cutoff
		}
	}
	return h.Cutoff
}
