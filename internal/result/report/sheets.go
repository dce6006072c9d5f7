package report

import (
	"cmp"
	"context"
	"io"
	"iter"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cells"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

// CSV writes a row for each doctor.
func CSV(w io.Writer, match *pb.Match) error {
	assignments := slices.Values(match.GetAssignments())
	l := layout{hasNotes: hasNotes(match.GetSummary())}
	l.noteTerms(assignments)
	return writeCSV(w, l.byDoctor(assignments))
}

// layout says which columns a table of places has, after the two ids and the numbers. Each is there only if some row needs it, so
// most results have the columns that they always had.
type layout struct {
	hasCategories, hasContracts, hasNotes bool
	// labelled is the market, if the table is to have its terms, its names and its scores.
	labelled *market.Market
}

func hasNotes(s *pb.Summary) bool {
	return s.GetFilled()+s.GetWithdrawn()+s.GetDeclined()+s.GetAdmitted()+s.GetAccepted() > 0
}

func layoutOf(r *result.Result, isLabelled bool) layout {
	l := layout{hasNotes: hasNotes(r.Overview.GetSummary())}
	if r.SitsIn != nil || r.Market.HasContracts() {
		l.noteTerms(r.EachAssignment)
	}
	if isLabelled {
		l.labelled = r.Market
	}
	return l
}

func (l *layout) noteTerms(assignments iter.Seq[*pb.Assignment]) {
	for a := range byPlace(assignments) {
		l.hasCategories = l.hasCategories || a.Category != nil
		l.hasContracts = l.hasContracts || a.Contract != nil
	}
}

// hasNames is also true of a market that only has terms, since the headers of the names show a reader that the table is matchd's.
func (l *layout) hasNames() bool { return l.labelled != nil && l.labelled.HasLabels() }

// sides returns the words that head the two columns of ids.
func (l *layout) sides() (doctor, hospital string) {
	if l.labelled == nil {
		return "doctor", "hospital"
	}
	return l.labelled.Terms().GetDoctor(), l.labelled.Terms().GetHospital()
}

// newGrid takes the headers of the two ids, and then of the numbers.
func (l *layout) newGrid(header ...string) grid {
	if l.hasNames() {
		header = append(header, header[0]+" name", header[1]+" name")
	}
	for _, c := range l.appendNeeded(nil, "category", "contract", "note") {
		header = append(header, c.text)
	}
	return grid{name: "By " + header[0], header: header}
}

func (l *layout) appendNeeded(row []cell, category, contract, note string) []cell {
	if l.hasCategories {
		row = append(row, text(category))
	}
	if l.hasContracts {
		row = append(row, text(contract))
	}
	if l.hasNotes {
		row = append(row, text(note))
	}
	return row
}

// namesOf returns the name of a doctor and of a hospital, either of which may be missing. One that has none goes by its id.
func namesOf(m *market.Market, doctor, hospital string) (doctorName, hospitalName cell) {
	doctorName = text(doctor)
	if d := m.LookUpDoctor(doctor); d >= 0 {
		doctorName = text(cmp.Or(m.DoctorName(d), doctor))
	}
	hospitalName = text(hospital)
	if h := m.LookUpHospital(hospital); h >= 0 {
		hospitalName = text(m.HospitalLabel(h))
	}
	return doctorName, hospitalName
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
			if len(whole.GetPlaces()) == 0 { // which is most of them, and saves making an iterator for each
				if !yield(whole) {
					return
				}
				continue
			}
			for a := range market.EachPlace(whole) {
				if !yield(a) {
					return
				}
			}
		}
	}
}

func byDoctor(isLabelled bool) gridOf {
	return func(_ context.Context, r *result.Result) (grid, error) {
		l := layoutOf(r, isLabelled)
		return l.byDoctor(r.EachAssignment), nil
	}
}

func (l *layout) byDoctor(assignments iter.Seq[*pb.Assignment]) grid {
	doctor, hospital := l.sides()
	g := l.newGrid(doctor, hospital, "rank")
	hasNames := l.hasNames()
	g.rows = func(yield func([]cell) bool) {
		var row []cell
		for a := range byPlace(assignments) {
			row = append(row[:0], text(a.GetDoctor()), text(a.GetHospital()), wholeIfAny(a.Rank))
			if hasNames {
				doctorName, hospitalName := namesOf(l.labelled, a.GetDoctor(), a.GetHospital())
				row = append(row, doctorName, hospitalName)
			}
			if l.hasCategories || l.hasContracts || l.hasNotes {
				row = l.appendNeeded(row, a.GetCategory(), a.GetContract(), Note(a))
			}
			if !yield(row) {
				return
			}
		}
	}
	return g
}

// byHospital has a row for each placed doctor, and one with no doctor for a hospital that has none.
func byHospital(isLabelled bool) gridOf {
	return func(_ context.Context, r *result.Result) (grid, error) {
		l := layoutOf(r, isLabelled)
		summary := r.Overview.GetSummary()
		l.hasNotes = summary.GetFilled()+summary.GetAdmitted()+summary.GetAccepted() > 0 ||
			slices.ContainsFunc(r.Hospitals, (*pb.HospitalResult).GetClosed)
		return l.byHospital(r), nil
	}
}

func (l *layout) byHospital(r *result.Result) grid {
	held := map[string][]*pb.Assignment{}
	for a := range byPlace(slices.Values(r.Assignments())) {
		held[a.GetHospital()] = append(held[a.GetHospital()], a)
	}

	doctor, hospital := l.sides()
	g := l.newGrid(hospital, doctor, "rank", "placed", "capacity", "cutoff")
	hasNames := l.hasNames()
	g.rows = func(yield func([]cell) bool) {
		for h, outcome := range r.Hospitals {
			doctors := held[outcome.GetHospital()]
			if len(doctors) == 0 {
				doctors = []*pb.Assignment{{}}
			}
			for _, a := range doctors {
				row := []cell{
					text(outcome.GetHospital()), text(a.GetDoctor()), wholeIfAny(a.Rank), whole(outcome.GetPlaced()), wholeIfAny(outcome.Capacity),
					l.cutoffFor(&r.Market.Hospitals[h], outcome, a),
				}
				if hasNames {
					doctorName, hospitalName := namesOf(r.Market, a.GetDoctor(), outcome.GetHospital())
					row = append(row, hospitalName, doctorName)
				}
				note := Note(a)
				if outcome.GetClosed() {
					note = "closed"
				}
				if !yield(l.appendNeeded(row, a.GetCategory(), a.GetContract(), note)) {
					return
				}
			}
		}
	}
	return g
}

// cutoffFor returns that of the category in which a doctor sits, or else the hospital's. With labels it is as the report has it,
// unless that is just a rank.
func (l *layout) cutoffFor(hospital *market.Hospital, outcome *pb.HospitalResult, a *pb.Assignment) cell {
	scale := hospital.Scale()
	rank := outcome.Cutoff
	priority := outcome.PriorityCutoff
	if c := hospital.CategoryNamed(a.GetCategory()); c >= 0 && c < len(outcome.GetCategories()) {
		scale = hospital.Categories[c].Scale
		rank = outcome.GetCategories()[c].Cutoff
		priority = outcome.GetCategories()[c].PriorityCutoff
	}
	if l.labelled == nil || rank == nil || priority == nil && scale.IsWritten(*rank) {
		return wholeIfAny(rank)
	}
	_, words := explain.Cutoff(scale, rank, priority)
	return text(words)
}
