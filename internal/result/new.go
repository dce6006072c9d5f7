package result

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
	"github.com/matchd/matchd/internal/version"
)

// New returns the result of a matching that has just been audited. The overview brings what only a run
// knows: its options, its warnings and its counts. New takes it over, and fills in the rest.
func New(m *market.Market, matching *market.Matching, report *audit.Report, overview *pb.Match) *Result {
	overview.State = pb.State_STATE_SUCCEEDED
	overview.Stability = report.Stability
	overview.InstanceId = m.ID
	overview.MatchdVersion = version.String()

	r := &Result{Market: m, Matching: matching, Overview: overview, Hospitals: make([]*pb.HospitalResult, len(m.Hospitals))}
	rooms := make([]hospitalRoom, len(m.Hospitals))
	for h, finding := range report.Findings {
		hospital := r.describeHospital(int32(h), finding, &rooms[h])
		r.Hospitals[h] = hospital
		if hospital.GetClosed() {
			overview.ClosedHospitals = append(overview.ClosedHospitals, hospital.GetHospital())
		}
	}
	r.countDoctors(overview.GetSummary())
	return r
}

func (r *Result) countDoctors(summary *pb.Summary) {
	m := r.Market
	summary.Doctors = int32(len(m.Doctors))
	summary.Hospitals = int32(len(m.Hospitals))
	summary.Placed = 0
	summary.Unplaced = 0
	var places []Place
	for d := range summary.GetDoctors() {
		count := 1
		// Most doctors have one plain place, which it would be slow to describe.
		if r.Matching.Of(d) == market.Unplaced || m.Round != nil || m.HasSeveralPlaces() {
			places = r.AppendPlaces(places[:0], d)
			count = len(places)
			r.countPlaces(summary, places)
		}
		if m.Declined(d) != market.Unplaced {
			summary.Declined++
		}
		switch {
		case count > 0:
			summary.Placed++
		case m.HasWithdrawn(d):
			summary.Withdrawn++
		default:
			summary.Unplaced++
		}
		for m.HasSeveralPlaces() && len(summary.GetByPlaces()) <= count {
			summary.ByPlaces = append(summary.ByPlaces, 0)
		}
		if m.HasSeveralPlaces() && (count > 0 || !m.HasWithdrawn(d)) {
			summary.ByPlaces[count]++
		}
	}
}

// countPlaces counts what is unusual about one doctor's places.
func (r *Result) countPlaces(summary *pb.Summary, places []Place) {
	for i := range places {
		place := &places[i]
		if place.IsFilled {
			summary.Filled++
		}
		if place.IsAdmitted {
			hospital := r.Hospitals[place.Hospital]
			hospital.Placed++
			hospital.Admitted = new(hospital.GetAdmitted() + 1)
			summary.Admitted = new(summary.GetAdmitted() + 1)
		}
		if place.IsAccepted && i == 0 {
			summary.Accepted = new(summary.GetAccepted() + 1)
		}
	}
}

// hospitalRoom is a hospital's result with what its fields point to, so that many take one allocation.
type hospitalRoom struct {
	message          pb.HospitalResult
	queries          pb.QueryCounts
	capacity, cutoff int32
}

func (r *Result) describeHospital(h int32, finding audit.Finding, room *hospitalRoom) *pb.HospitalResult {
	hospital := &r.Market.Hospitals[h]
	message := &room.message
	message.Hospital = hospital.ID
	message.Placed = int32(len(r.Matching.At(h)) + len(r.Matching.FilledAt(h)))
	message.Closed = hospital.Minimum > 0 && message.GetPlaced() == 0
	if hospital.SharedCap != nil {
		message.SharedCap = hospital.SharedCap.ID
	}
	message.Verdict = finding.Verdict
	message.Block = finding.Block(r.Market, h)
	message.Queries = &room.queries
	if hospital.Capacity != oracle.Unlimited {
		room.capacity = int32(hospital.Capacity)
		message.Capacity = &room.capacity
	}
	if finding.HasCutoff {
		room.cutoff, message.PriorityCutoff = hospital.Scale().Split(finding.Cutoff)
		message.Cutoff = &room.cutoff
		message.ScoreCutoff = hospital.Scale().ScoreOf(room.cutoff)
	}
	if seating := finding.Seating; seating != nil {
		message.Categories = describeCategories(hospital.Categories, seating.Categories)
		for i, d := range seating.Doctors {
			r.seat(d, h, int(seating.SitsIn[i]))
		}
	}
	return message
}

// describeCategories returns what became of a hospital's categories.
func describeCategories(categories []market.Category, findings []procedure.CategoryOutcome) []*pb.CategoryResult {
	rooms := make([]struct {
		message pb.CategoryResult
		cutoff  int32
	}, len(categories))
	messages := make([]*pb.CategoryResult, len(categories))
	for c, finding := range findings {
		message := &rooms[c].message
		message.Id = categories[c].ID
		message.Seats = int32(categories[c].Seats)
		message.Borrowed = int32(finding.Borrowed)
		message.Lent = int32(finding.Lent)
		message.Placed = int32(finding.Placed)
		if finding.HasCutoff {
			rooms[c].cutoff, message.PriorityCutoff = categories[c].Scale.Split(finding.Cutoff)
			message.Cutoff = &rooms[c].cutoff
			message.ScoreCutoff = categories[c].Scale.ScoreOf(rooms[c].cutoff)
		}
		messages[c] = message
	}
	return messages
}
