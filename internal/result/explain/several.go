package explain

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// hindrance explains why a doctor missed an entry, if the reason is among their own places. Otherwise it returns nil.
func (e *Explainer) hindrance(d, entry int32) *pb.Rejection {
	m := e.Market
	if !m.HasFloors() && len(m.Clashes) == 0 {
		return nil
	}
	found := e.Matching.HindranceTo(d, entry)
	if len(found.Held) == 0 {
		return nil
	}
	r := &pb.Rejection{Hospital: m.Hospitals[m.Choices[entry]].ID, Rank: m.GivenRank(d, entry), Reason: pb.Rejection_REASON_FLOOR}
	var labels []string
	for _, h := range found.Held {
		r.Held = append(r.Held, m.Hospitals[h].ID)
		labels = append(labels, m.HospitalLabel(h))
	}
	switch {
	case found.Clash != nil:
		r.Reason = pb.Rejection_REASON_CLASH
		r.Clash = new(found.Clash.ID)
		r.Seats = new(int32(found.Clash.Max))
		r.Text = fmt.Sprintf("It clashes with %s, which you have and wanted at least as much. You can have only %s in %s.",
			joinWith("and", labels), places(int32(found.Clash.Max)), quoted(found.Clash.ID))
	case found.Cap != nil && len(labels) == 1:
		r.SharedCap = found.Cap.ID
		r.Text = fmt.Sprintf("To go there you would have to leave %s. Then %s would have too few people: it must have at least %d.",
			labels[0], quoted(found.Cap.ID), found.Cap.Floor)
	default:
		r.Text = fmt.Sprintf("To go there you would have to leave %s, which would then have too few people.", joinWith("or", labels))
	}
	r.Text = e.introduce(d, entry) + " " + r.GetText()
	return r
}
