package market

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// ReadMatching validates assignments. A doctor who has none is unplaced.
func (m *Market) ReadMatching(assignments []*pb.Assignment) (*Matching, error) {
	var places, filled []Place
	assigned := make([]bool, len(m.Doctors))
	problems := &problem.Error{}
	for i, a := range assignments {
		field := func(name string) string { return fmt.Sprintf("assignments[%d].%s", i, name) }
		h := m.LookUpHospital(a.GetHospital())
		if h < 0 && a.GetHospital() != "" {
			m.FindHospital(a.GetHospital(), field("hospital"), problems)
		}
		switch d := m.LookUpDoctor(a.GetDoctor()); {
		case d < 0:
			m.FindDoctor(a.GetDoctor(), field("doctor"), problems)
		case assigned[d]:
			problems.Add(field("doctor"), problem.Duplicate.Says(`{doctor} "{id}" is assigned a second time`, a.GetDoctor()))
		case h == Unplaced:
			assigned[d] = true
		case !m.Hospitals[h].Offers(a.GetContract()):
			problems.Add(field("contract"), problem.UnknownValue.Says(`is "{contract}", which "{id}" does not offer`, a.GetContract(),
				a.GetHospital()))
		case a.GetFilled():
			filled = append(filled, m.PlaceAt(d, h))
			assigned[d] = true
		default:
			places = append(places, Place{Doctor: d, Hospital: h, Entry: m.EntryOn(d, h, a.GetContract())})
			assigned[d] = true
		}
	}
	if err := problems.OrNil(); err != nil {
		return nil, err
	}
	if filled != nil {
		return m.NewMatching(places).WithFilled(filled), nil
	}
	return m.NewMatching(places), nil
}

// CheckOrigin returns a *problem.Error if a result is plainly not of this market, nor of another version of it:
// if the market lacks most of its doctors or of the hospitals that they have, or most did not rank theirs.
func (m *Market) CheckOrigin(field string, assignments []*pb.Assignment) error {
	const fewChanges = 2 // which prove nothing, even if they are most of a tiny result
	var unknownDoctors, unknownHospitals, unranked []string
	placed := 0
	for _, a := range assignments {
		d := m.LookUpDoctor(a.GetDoctor())
		h := m.LookUpHospital(a.GetHospital())
		switch {
		case d < 0:
			unknownDoctors = append(unknownDoctors, a.GetDoctor())
			continue
		case a.GetHospital() == "" || m.HasWithdrawn(d) || h >= 0 && m.Declined(d) == h:
			continue
		case h < 0:
			unknownHospitals = append(unknownHospitals, a.GetHospital())
		case m.Entry(d, h) < 0 && !a.GetFilled():
			unranked = append(unranked, a.GetDoctor())
		}
		placed++
	}

	refuse := func(cause string, misfits []string, of int) error {
		p := problem.OtherMarket.Says("seems to be the result of another market: " + cause)
		return p.With("count", fmt.Sprint(len(misfits))).With("total", fmt.Sprint(of)).With("id", misfits[0]).In(field)
	}
	switch {
	case 2*len(unknownDoctors) > len(assignments):
		return refuse(`this one lacks {count} of its {total} {doctors}, such as "{id}"`, unknownDoctors, len(assignments))
	case len(unknownHospitals) == placed && placed > 0, 2*len(unknownHospitals) > placed && countDistinct(unknownHospitals) > 1:
		return refuse(`{count} of its {total} places are at {hospitals} that this one lacks, such as "{id}"`, unknownHospitals, placed)
	case 2*len(unranked) > placed && len(unranked) > fewChanges:
		return refuse(`{count} of its {total} places are at {a hospital} that the {doctor} does not rank, such as that of "{id}"; `+
			"if they do belong to this market, end each {doctor}'s ranking with their place", unranked, placed)
	default:
		return nil
	}
}

func countDistinct(ids []string) int { return len(slices.Compact(slices.Sorted(slices.Values(ids)))) }
