package revise

import (
	"errors"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// misfits gathers, by id, the parts of a result that are not just as the market has them.
type misfits struct {
	goneDoctors, goneHospitals, unranked []string
}

// readEarlier takes the places of the result before, and what it says of those who have withdrawn or declined.
func (w *recorder) readEarlier() {
	m := w.given
	assignments := w.Earlier.GetAssignments()
	var found misfits
	holds := make([]market.Hold, 0, len(assignments))
	isListed := make([]bool, len(m.Doctors))
	for i, a := range assignments {
		d := int32(i) // Nearly always the result is in the market's order.
		if i >= len(m.Doctors) || m.Doctors[i] != a.GetDoctor() {
			d = m.LookUpDoctor(a.GetDoctor())
		}
		switch {
		case d < 0:
			found.goneDoctors = append(found.goneDoctors, a.GetDoctor())
			continue
		case isListed[d]:
			w.problems.Add(w.Fields.Earlier, problem.Duplicate.Says(`has {doctor} "{id}" a second time`, a.GetDoctor()))
			continue
		}
		isListed[d] = true

		first := len(holds)
		var unknown string
		holds, unknown = m.AppendHolds(holds, d, a)
		if unknown != "" {
			found.goneHospitals = append(found.goneHospitals, unknown)
		}
		for _, hold := range holds[first:] {
			if !hold.IsFilled && !hold.IsAdmitted && m.Entry(d, hold.Hospital) < 0 && !w.isWithdrawn(d) && m.Declined(d) != hold.Hospital {
				found.unranked = append(found.unranked, a.GetDoctor())
			}
		}
		w.carryMarks(d, a)
	}
	for d, isInResult := range isListed {
		if !isInResult && !w.isWithdrawn(int32(d)) {
			w.round.AddedDoctors = append(w.round.AddedDoctors, m.Doctors[d])
		}
	}
	w.before = m.NewHolds(holds)
	w.report(found)
}

// carryMarks records a withdrawal or a declined offer that the result knows of and no history does.
func (w *recorder) carryMarks(d int32, a *pb.Assignment) {
	m := w.given
	if a.GetWithdrawn() && a.GetHospital() == "" {
		w.withdraw(d)
	}
	if a.Declined == nil || w.hasDeclined[d] && !w.OnlyKeeps {
		return
	}
	declined := market.Hold{Doctor: d, Hospital: m.LookUpHospital(a.GetDeclined())}
	for entry := m.Start[d]; entry < m.Start[d+1]; entry++ { // The result does not say on which terms, so take the last.
		if m.Choices[entry] == declined.Hospital {
			declined.Contract = m.Contract(entry)
		}
	}
	switch {
	case declined.Hospital < 0:
		w.problems.Add(w.Fields.Earlier,
			problem.UnknownID.Says(`says that "{who}" declined unknown {hospital} "{id}"; write the {hospital}'s id after the word, or use {field}`,
				a.GetDoctor(), a.GetDeclined(), w.Fields.Decline))
	case slices.ContainsFunc(a.GetPlaces(), func(p *pb.AssignedPlace) bool { return p.GetHospital() == a.GetDeclined() && p.GetAdmitted() }):
		// They have since won it back on appeal.
	case a.GetDeclined() != a.GetHospital() || declined.Contract != a.GetContract():
		w.hasDeclined[d] = true
		if m.Declined(d) != declined.Hospital {
			w.round.Declined = append(w.round.Declined, m.HoldMessage(declined))
		}
	case !a.GetAdmitted() && m.CoupleOf(d) == nil && !m.HasContracts():
		w.problems.Add(w.Fields.Earlier, problem.Contradiction.Says(`says that "{who}" both has and declined "{id}"`, a.GetDoctor(),
			a.GetHospital()))
	}
}

func (w *recorder) report(found misfits) {
	if len(found.goneDoctors)+len(found.goneHospitals)+len(found.unranked) > 0 {
		if wrong, isWrong := errors.AsType[*problem.Error](w.given.CheckOrigin(w.Fields.Earlier, w.Earlier.GetAssignments())); isWrong {
			w.problems = *wrong // Its other problems would only distract.
			return
		}
	}
	if len(found.goneDoctors) > 0 {
		w.warn("these doctors are not in this market, so their places are free: " + problem.List(found.goneDoctors))
	}
	isExpected := func(id string) bool {
		return slices.ContainsFunc(w.Changes.GetAddDoctors(), func(added *pb.Doctor) bool { return added.GetId() == id })
	}
	if added := w.round.GetAddedDoctors(); len(added) > len(w.Changes.GetAddDoctors()) {
		w.warn("these doctors are not in that result, and so apply as newcomers: " +
			problem.List(slices.DeleteFunc(slices.Clone(added), isExpected)))
	}
	if gone := slices.Compact(slices.Sorted(slices.Values(found.goneHospitals))); len(gone) > 0 {
		hospitals := make([]string, len(w.given.Hospitals))
		for h := range hospitals {
			hospitals[h] = w.given.Hospitals[h].ID
		}
		w.warn("these hospitals are not in this market, so nobody keeps a place there: " +
			problem.List(gone) + problem.Suggest(gone[0], slices.Values(hospitals)))
	}
	if len(found.unranked) > 0 {
		w.warn(fmt.Sprintf("these doctors keep a place that they do not rank; if they have turned it down, use %s: %s",
			w.Fields.Decline, problem.List(found.unranked)))
	}
}
