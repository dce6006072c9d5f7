package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
)

// lists is the data behind the page's tables. page.js has the same types.
type lists struct {
	Terms      *pb.Terms     `json:"terms"`
	Doctors    []doctorRow   `json:"doctors"`
	Hospitals  []hospitalRow `json:"hospitals"`
	Caps       []capRow      `json:"caps"`
	Categories []categoryRow `json:"categories,omitempty"`
}

// doctorRow is one place, or a doctor who has none.
type doctorRow struct {
	Number    int32  `json:"number"` // the doctor's
	ID        string `json:"id"`
	Name      string `json:"name,omitempty"`
	At        int32  `json:"at"` // a place among the hospitals, or -1
	Rank      *int32 `json:"rank,omitempty"`
	Category  string `json:"category,omitempty"`
	Contract  string `json:"contract,omitempty"`
	Note      string `json:"note,omitempty"`
	Withdrawn bool   `json:"withdrawn,omitempty"`
}

type hospitalRow struct {
	ID           string   `json:"id"`
	Label        string   `json:"label"`
	Placed       int32    `json:"placed"`
	Seats        *int32   `json:"seats,omitempty"`
	Free         int32    `json:"free"`
	FirstChoices int      `json:"firstChoices"`
	Applicants   int      `json:"applicants"`
	Cutoff       *float64 `json:"cutoff,omitempty"` // to sort by
	CutoffText   string   `json:"cutoffText,omitempty"`
	Cap          string   `json:"cap,omitempty"`
	Note         string   `json:"note,omitempty"`
}

type categoryRow struct {
	At         int32  `json:"at"` // a place among the hospitals
	ID         string `json:"id"`
	Seats      int32  `json:"seats"`
	Borrowed   int32  `json:"borrowed,omitempty"`
	Lent       int32  `json:"lent,omitempty"`
	Placed     int32  `json:"placed"`
	CutoffText string `json:"cutoffText,omitempty"`
}

type capRow struct {
	ID        string `json:"id"`
	Seats     int    `json:"seats"`
	Placed    int    `json:"placed"`
	Hospitals string `json:"hospitals"`
}

func listsOf(r *result.Result) lists {
	m := r.Market
	l := lists{
		Terms:     m.Terms(),
		Doctors:   make([]doctorRow, 0, len(m.Doctors)),
		Hospitals: make([]hospitalRow, len(m.Hospitals)),
		Caps:      capRows(r),
	}
	for d, whole := range r.Assignments() {
		for a := range market.EachPlace(whole) {
			l.Doctors = append(l.Doctors, doctorRowOf(m, int32(d), a))
		}
	}
	for h, hospital := range r.Hospitals {
		l.Hospitals[h] = hospitalRowOf(r, int32(h), hospital, l.Caps)
		for c, category := range hospital.GetCategories() {
			_, cutoff := explain.Cutoff(m.Hospitals[h].Categories[c].Scale, category.Cutoff, category.PriorityCutoff)
			l.Categories = append(l.Categories, categoryRow{
				int32(h), category.GetId(), category.GetSeats(), category.GetBorrowed(), category.GetLent(), category.GetPlaced(), cutoff,
			})
		}
	}
	for d := range int32(len(m.Doctors)) {
		for _, h := range onceEach(m, m.Given().Ranking(d)) {
			if !m.HasWithdrawn(d) && !m.IsPreassigned(d, h) {
				l.Hospitals[h].Applicants++
			}
		}
		for _, h := range onceEach(m, firstChoicesOf(m, d)) {
			l.Hospitals[h].FirstChoices++
		}
	}
	return l
}

// onceEach drops the hospitals that a doctor ranks again on other terms.
func onceEach(m *market.Market, hospitals []int32) []int32 {
	if !m.HasContracts() {
		return hospitals
	}
	return slices.Compact(slices.Sorted(slices.Values(hospitals)))
}

func doctorRowOf(m *market.Market, d int32, a *pb.Assignment) doctorRow {
	row := doctorRow{Number: d, ID: a.GetDoctor(), Name: m.DoctorName(d), At: m.LookUpHospital(a.GetHospital()), Rank: a.Rank,
		Category: a.GetCategory(), Contract: a.GetContract(), Withdrawn: a.GetWithdrawn()}
	switch {
	case a.GetAdmitted():
		row.Note = "won on appeal"
	case a.GetAccepted():
		row.Note = "took the offer"
	case a.GetFilled():
		row.Note = "given a free seat"
	case a.Declined != nil:
		row.Note = "declined " + m.HospitalLabel(m.Declined(d))
	case row.At != market.Unplaced && row.At == m.SecuredAt(d):
		row.Note = "secured place"
	case m.CoupleOf(d) != nil:
		row.Note = "in a " + m.CoupleOf(d).Noun()
	}
	return row
}

// firstChoicesOf returns the hospitals that a doctor ranks highest, of which a tie makes several.
func firstChoicesOf(m *market.Market, d int32) (hospitals []int32) {
	if m.HasWithdrawn(d) {
		return nil
	}
	m = m.Given()
	couple := m.CoupleOf(d)
	for place, h := range m.Ranking(d) {
		isFirst := m.Rank(d, m.Start[d]+int32(place)) == m.Rank(d, m.Start[d]) && !m.IsPreassigned(d, h)
		if couple != nil {
			isFirst = couple.Ranking[0][slices.Index(couple.Doctors, d)] == h
		}
		if isFirst {
			hospitals = append(hospitals, h)
		}
	}
	return hospitals
}

func hospitalRowOf(r *result.Result, h int32, outcome *pb.HospitalResult, caps []capRow) hospitalRow {
	m := r.Market
	hospital := &m.Hospitals[h]
	row := hospitalRow{
		ID:     hospital.ID,
		Label:  m.HospitalLabel(h),
		Placed: outcome.GetPlaced(),
		Seats:  outcome.Capacity,
		Free:   max(0, outcome.GetCapacity()-outcome.GetPlaced()+outcome.GetAdmitted()),
		Cap:    outcome.GetSharedCap(),
	}
	row.Cutoff, row.CutoffText = explain.Cutoff(hospital.Scale(), outcome.Cutoff, outcome.PriorityCutoff)

	var notes []string
	switch {
	case hospital.Withdrawn:
		notes = append(notes, "withdrawn")
	case outcome.GetClosed():
		notes = append(notes, fmt.Sprintf("closed: it needs %d", hospital.Minimum))
		row.Free = 0 // since nobody can be sent there
	case hospital.Floor > 0:
		notes = append(notes, fmt.Sprint("must have ", hospital.Floor))
	case r.StandInAt(hospital.ID).GetClosed():
		notes = append(notes, "closed by the organiser")
		row.Free = 0
	case r.StandInAt(hospital.ID) != nil:
		notes = append(notes, "went by the organiser's order")
	case hospital.Callback != nil:
		notes = append(notes, "chose in private")
	}
	if shared := hospital.SharedCap; shared != nil && row.Free > 0 && caps[shared.Number].Placed >= shared.Capacity {
		notes = append(notes, "its shared cap is full")
	}
	if outcome.GetAdmitted() > 0 {
		notes = append(notes, fmt.Sprint(outcome.GetAdmitted(), " on appeal"))
	}
	if note := verdictNotes[outcome.GetVerdict()]; note != "" {
		notes = append(notes, note)
	}
	row.Note = capitalise(strings.Join(notes, "; "))
	return row
}

var verdictNotes = map[pb.Verdict]string{
	pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE: "unproved",
	pb.Verdict_VERDICT_UNKNOWN:                 "unproved",
	pb.Verdict_VERDICT_UNSTABLE:                "blocked",
}

func capRows(r *result.Result) []capRow {
	m := r.Market
	rows := make([]capRow, len(m.SharedCaps))
	for i, use := range audit.CapUsage(m, r.Matching) {
		shared := &m.SharedCaps[i]
		var labels []string
		for _, h := range shared.Hospitals {
			labels = append(labels, m.HospitalLabel(h))
		}
		rows[i] = capRow{ID: shared.ID, Seats: shared.Capacity, Placed: use.Held + use.Filled, Hospitals: few(labels)}
	}
	return rows
}

// pack makes data small, and leaves in it no character that means anything to HTML.
func pack[T lists | [][]string](data T) (string, error) {
	const level = 3 // higher ones take much longer, and save little here
	var packed bytes.Buffer
	zipped, err := gzip.NewWriterLevel(&packed, level)
	if err != nil {
		return "", err
	}
	if err := json.NewEncoder(zipped).Encode(data); err != nil {
		return "", err
	}
	if err := zipped.Close(); err != nil {
		return "", err
	}
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), nil
}
