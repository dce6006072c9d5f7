package market

import (
	"fmt"
	"iter"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// ReadMatching validates assignments. A doctor who has none is unplaced.
func (m *Market) ReadMatching(assignments []*pb.Assignment) (*Matching, error) {
	r := &matchingReader{Market: m, assigned: make([]bool, len(m.Doctors))}
	for i, a := range assignments {
		r.read(i, a)
	}
	if err := r.problems.OrNil(); err != nil {
		return nil, err
	}
	if r.filled != nil {
		return m.NewMatching(r.found).WithFilled(r.filled), nil
	}
	return m.NewMatching(r.found), nil
}

type matchingReader struct {
	*Market
	found, filled []Place
	assigned      []bool
	problems      problem.Error
}

func (r *matchingReader) read(i int, a *pb.Assignment) {
	field := func(name string) string { return fmt.Sprintf("assignments[%d].%s", i, name) }
	h := r.LookUpHospital(a.GetHospital())
	if h < 0 && a.GetHospital() != "" {
		r.FindHospital(a.GetHospital(), field("hospital"), &r.problems)
	}
	d := r.LookUpDoctor(a.GetDoctor())
	if d < 0 {
		r.FindDoctor(a.GetDoctor(), field("doctor"), &r.problems)
		return
	}
	switch {
	case r.assigned[d]:
		r.problems.Add(field("doctor"), problem.Duplicate.Says(`{doctor} "{id}" is assigned a second time`, a.GetDoctor()))
	case h >= 0 && !r.Hospitals[h].Offers(a.GetContract()):
		r.problems.Add(field("contract"), problem.UnknownValue.Says(`is "{contract}", which "{id}" does not offer`, a.GetContract(),
			a.GetHospital()))
	case r.isAppeal(d, h, a.GetContract()) && len(a.GetPlaces()) == 0: // which is no seat
	case h >= 0 && a.GetFilled() && len(a.GetPlaces()) <= 1 && !r.IsFilled(d, h):
		r.filled = append(r.filled, r.PlaceAt(d, h))
	case len(a.GetPlaces()) > 0:
		r.readSeveral(d, h, a, field)
	case h >= 0:
		r.found = append(r.found, Place{Doctor: d, Hospital: h, Entry: r.EntryOn(d, h, a.GetContract())})
	}
	r.assigned[d] = true
}

// isAppeal reports whether a place is one above the seats. With contracts, the doctor may have moved up to a seat on other terms.
func (r *matchingReader) isAppeal(d, h int32, contract string) bool {
	if r.Round == nil {
		return false
	}
	appeal := r.Round.appeals.At(d, h)
	return appeal != nil && appeal.Contract == contract
}

// readSeveral reads an assignment's `places`. Best is what its `hospital` names.
func (r *matchingReader) readSeveral(d, best int32, a *pb.Assignment, field func(string) string) {
	seen := map[int32]bool{}
	for i, place := range a.GetPlaces() {
		h := r.LookUpHospital(place.GetHospital())
		switch {
		case h < 0:
			r.FindHospital(place.GetHospital(), field(element("places", i)+".hospital"), &r.problems)
		case seen[h]:
			r.problems.Add(field(element("places", i)), problem.Duplicate.Says(`names {hospital} "{id}" a second time`, place.GetHospital()))
		case r.isAppeal(d, h, a.GetContract()):
		default:
			r.found = append(r.found, Place{Doctor: d, Hospital: h, Entry: r.EntryOn(d, h, a.GetContract())})
		}
		seen[h] = true
	}
	if best >= 0 && !seen[best] {
		r.problems.Add(field("hospital"), problem.Contradiction.Says(`is "{id}", which is not among its places`, a.GetHospital()))
	}
}

// EachPlace yields an assignment once for each of its several places, with that as its hospital. Any other it yields as it is.
func EachPlace(a *pb.Assignment) iter.Seq[*pb.Assignment] {
	return func(yield func(*pb.Assignment) bool) {
		if len(a.GetPlaces()) == 0 {
			yield(a)
			return
		}
		parts := make([]pb.Assignment, len(a.GetPlaces()))
		for i, place := range a.GetPlaces() {
			parts[i] = pb.Assignment{
				Doctor: a.GetDoctor(), Hospital: &place.Hospital, Rank: place.Rank, Category: place.Category,
				Filled: a.Filled, Withdrawn: a.Withdrawn, Declined: a.Declined, Admitted: place.Admitted, Accepted: a.Accepted,
			}
			if !yield(&parts[i]) {
				return
			}
		}
	}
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
		case m.Given().Entry(d, h) < 0 && !a.GetFilled() && !a.GetAdmitted():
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
