package result

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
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
	summary := overview.GetSummary()
	summary.Placed = 0
	for h, finding := range report.Findings {
		hospital := r.describeHospital(int32(h), finding, &rooms[h])
		r.Hospitals[h] = hospital
		summary.Filled += int32(len(matching.FilledAt(int32(h))))
		if hospital.GetClosed() {
			overview.ClosedHospitals = append(overview.ClosedHospitals, hospital.GetHospital())
		}
	}

	summary.Doctors = int32(len(m.Doctors))
	summary.Hospitals = int32(len(m.Hospitals))
	summary.Unplaced = 0
	for d := range summary.GetDoctors() {
		if m.Declined(d) != market.Unplaced {
			summary.Declined++
		}
		switch {
		case matching.Of(d) != market.Unplaced || matching.FilledOf(d) != market.Unplaced:
			summary.Placed++
		case m.HasWithdrawn(d):
			summary.Withdrawn++
		default:
			summary.Unplaced++
		}
	}
	if m.HasSeveralPlaces() {
		summary.ByPlaces = r.countByPlaces()
	}
	return r
}

func (r *Result) countByPlaces() (counts []int32) {
	for d := range int32(len(r.Market.Doctors)) {
		places := 0
		for range r.Matching.Places(d) {
			places++
		}
		if r.Matching.FilledOf(d) != market.Unplaced {
			places++
		}
		for len(counts) <= places {
			counts = append(counts, 0)
		}
		if places > 0 || !r.Market.HasWithdrawn(d) {
			counts[places]++
		}
	}
	return counts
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
func describeCategories(categories []market.Category, findings []audit.CategoryFinding) []*pb.CategoryResult {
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
