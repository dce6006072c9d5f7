package explain

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

func (e *Explainer) headingOfSeveral(d int32, a *pb.Assignment) string {
	var places []string
	for _, place := range a.GetPlaces() {
		about := "which you did not rank"
		if place.Rank != nil {
			about = fmt.Sprint("your rank ", place.GetRank())
		}
		if place.Category != nil {
			about += ", in one of its " + place.GetCategory() + " seats"
		}
		places = append(places, fmt.Sprintf("%s (%s)", e.labelOf(place.GetHospital()), about))
	}
	if most := e.Market.PlacesOf(d); len(places) < most {
		return fmt.Sprintf("You have %d of the %d places that you could take: %s.", len(places), most, joinWith("and", places))
	}
	return fmt.Sprintf("You have %d places: %s.", len(places), joinWith("and", places))
}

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
	r := &pb.Rejection{Hospital: m.Hospitals[m.Choices[entry]].ID, Rank: m.Rank(d, entry), Reason: pb.Rejection_REASON_FLOOR}
	var labels []string
	for _, h := range found.Held {
		r.Held = append(r.Held, m.Hospitals[h].ID)
		labels = append(labels, m.HospitalLabel(h))
	}
	wanted := m.HospitalLabel(m.Choices[entry])
	switch {
	case found.Clash != nil:
		r.Reason = pb.Rejection_REASON_CLASH
		r.Clash = new(found.Clash.ID)
		r.Seats = new(int32(found.Clash.Max))
		r.Text = fmt.Sprintf("%s clashes with %s, which you have and ranked at least as high: you can take only %d in %q.",
			wanted, joinWith("and", labels), found.Clash.Max, found.Clash.ID)
	case found.Cap != nil && len(labels) == 1:
		r.SharedCap = found.Cap.ID
		r.Text = fmt.Sprintf("To take %s you would have to leave %s, and then %q would have fewer than the %d that it must have.",
			wanted, labels[0], found.Cap.ID, found.Cap.Floor)
	default:
		r.Text = fmt.Sprintf("To take %s you would have to leave %s, which would then have fewer than it must.", wanted, joinWith("or", labels))
	}
	return r
}
