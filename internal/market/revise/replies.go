package revise

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// recordReplies takes the declines first, since an appeal or an acceptance is weighed against what is left.
func (w *recorder) recordReplies() {
	for _, kind := range []struct {
		field string
		count int
	}{
		{w.Fields.Decline, len(w.Changes.GetDecline())},
		{w.Fields.Accept, len(w.Changes.GetAccept())},
		{w.Fields.Admit, len(w.Changes.GetAdmit())},
	} {
		if kind.count > 0 && w.round.GetNumber() == 1 {
			w.problems.Add(kind.field, problem.NotApplicable.Says("needs the result that it follows, which says what place they have"))
			return
		}
	}
	for _, text := range w.Changes.GetDecline() {
		if d, h := w.findReply(text, w.Fields.Decline); d >= 0 {
			w.decline(d, h)
		}
	}
	isAdmitted := w.recordAppeals()
	isAccepted := map[int32]bool{}
	for _, text := range w.Changes.GetAccept() {
		if d, h := w.findReply(text, w.Fields.Accept); d >= 0 && !isAccepted[d] {
			w.accept(d, h, isAdmitted, isAccepted)
		}
	}
}

// findReply takes "DOCTOR" or "DOCTOR=HOSPITAL". It returns -1 for an unknown doctor, and Unplaced for no hospital.
func (w *recorder) findReply(text, field string) (d, h int32) {
	m := w.given
	if d := m.LookUpDoctor(text); d >= 0 {
		return d, market.Unplaced
	}
	for at := range len(text) { // An id may have such signs of its own.
		if text[at] != '=' {
			continue
		}
		if d := m.LookUpDoctor(text[:at]); d >= 0 {
			if h := m.FindHospital(text[at+1:], field, &w.problems); h >= 0 {
				return d, h
			}
			return -1, market.Unplaced
		}
	}
	id, _, _ := strings.Cut(text, "=")
	return m.FindDoctor(id, field, &w.problems), market.Unplaced
}

// heldBy returns the places that a doctor's family has, and has not given up.
func (w *recorder) heldBy(d int32) (holds []market.Hold) {
	for _, member := range w.given.FamilyOf(d) {
		for _, hold := range w.before.Of(member) {
			if !w.givenUp[hold] {
				holds = append(holds, hold)
			}
		}
	}
	return holds
}

// checkHolds reports a reply about a place that the doctor does not have. H may be Unplaced.
func (w *recorder) checkHolds(d, h int32, field string) bool {
	if h == market.Unplaced || w.before.At(d, h) != nil {
		return true
	}
	w.problems.Add(field, problem.NotApplicable.Says(`"{who}" has no place at "{id}" in {result}`, w.given.Doctors[d], w.given.Hospitals[h].ID,
		w.Fields.Earlier))
	return false
}

func (w *recorder) decline(d, h int32) {
	m := w.given
	held := w.heldBy(d)
	switch {
	case len(held) == 0 && (w.hasDeclined[d] || m.Declined(d) != market.Unplaced) || !w.checkHolds(d, h, w.Fields.Decline):
		return
	case len(held) == 0:
		w.problems.Add(w.Fields.Decline,
			problem.NotApplicable.Says(`"{id}" has no place in {result} to decline; withdraw them instead`, m.Doctors[d], w.Fields.Earlier))
	case m.PlacesOf(d) > 1 && len(held) > 1 && h == market.Unplaced:
		w.problems.Add(w.Fields.Decline, problem.NotApplicable.Says(`"{id}" has several places, so say which, as in "{example}"`, m.Doctors[d],
			m.Doctors[d]+"="+m.Hospitals[held[0].Hospital].ID))
		return
	}
	w.hasDeclined[d] = true
	for _, hold := range held {
		if m.PlacesOf(d) == 1 || h == market.Unplaced || hold.Hospital == h {
			w.givenUp[hold] = true
			w.hasDeclined[hold.Doctor] = true
			w.round.Declined = append(w.round.Declined, m.HoldMessage(market.Hold{Doctor: hold.Doctor, Hospital: hold.Hospital,
				Contract: hold.Contract}))
		}
	}
}

func (w *recorder) accept(d, h int32, isAdmitted map[int32]market.Hold, isAccepted map[int32]bool) {
	m := w.given
	held := w.heldBy(d)
	if appeal, hasAppeal := isAdmitted[d]; hasAppeal {
		held = append(held, appeal)
	} else if !w.checkHolds(d, h, w.Fields.Accept) {
		return
	}
	switch {
	case w.isWithdrawn(d):
		w.problems.Add(w.Fields.Accept, problem.Contradiction.Says(`"{id}" has withdrawn`, m.Doctors[d]))
	case len(held) == 0:
		w.problems.Add(w.Fields.Accept, problem.NotApplicable.Says(`"{id}" has no place in {result} to accept, or declines it too`, m.Doctors[d],
			w.Fields.Earlier))
	}
	for _, hold := range held {
		if !hold.IsAccepted && !isAccepted[hold.Doctor] {
			isAccepted[hold.Doctor] = true
			w.round.Accepted = append(w.round.Accepted, m.Doctors[hold.Doctor])
		}
	}
}

// recordAppeals returns them by doctor.
func (w *recorder) recordAppeals() map[int32]market.Hold {
	m := w.given
	appeals := map[int32]market.Hold{}
	for _, id := range slices.Sorted(maps.Keys(w.Changes.GetAdmit())) {
		d := m.FindDoctor(id, w.Fields.Admit, &w.problems)
		h := m.FindHospital(w.Changes.GetAdmit()[id], w.Fields.Admit, &w.problems)
		if d >= 0 && h >= 0 {
			appeals[d] = market.Hold{Doctor: d, Hospital: h, Contract: m.Contract(m.Entry(d, h))}
		}
	}
	for _, d := range slices.Sorted(maps.Keys(appeals)) {
		if cause := w.refuseAppeal(appeals[d], appeals); cause != "" {
			w.problems.Add(w.Fields.Admit, problem.Contradiction.Says(`"{who}" cannot be admitted to "{id}": `+cause, m.Doctors[d],
				m.Hospitals[appeals[d].Hospital].ID))
		}
		w.round.Admitted = append(w.round.Admitted, m.HoldMessage(appeals[d]))
	}
	return appeals
}

// refuseAppeal says why an appeal cannot be granted, if it cannot. Above all it must not cost anyone a place that they would rather keep.
func (w *recorder) refuseAppeal(appeal market.Hold, all map[int32]market.Hold) string {
	const wouldLose = "they would have to give up a place that they rank at least as high; have them decline that in the same round"
	m := w.given
	d := appeal.Doctor
	held := slices.DeleteFunc(w.heldBy(d), func(hold market.Hold) bool {
		return w.isWithdrawn(hold.Doctor) ||
			w.isHospitalWithdrawn(hold.Hospital)
	})
	switch {
	case w.isWithdrawn(d) || w.isHospitalWithdrawn(appeal.Hospital):
		return "one of them has withdrawn"
	case m.PlacesOf(d) == 0:
		return "they take no places"
	case !m.Hospitals[appeal.Hospital].Offers(appeal.Contract):
		return "it has no plain place, and they rank none of its terms"
	case slices.ContainsFunc(held, func(hold market.Hold) bool { return hold.Doctor == d && hold.Hospital == appeal.Hospital }):
		return "they have a place there"
	case m.CoupleOf(d) != nil:
		if len(held) > 0 && !w.suitsFamily(m.CoupleOf(d), held, all) {
			return "they apply with others, who together have no better choice with that in it; admit the others in the same round"
		}
		return ""
	}

	rankOf := func(hold market.Hold) int64 {
		if entry := m.EntryOn(d, hold.Hospital, hold.Contract); entry != market.NoEntry {
			return int64(m.Rank(d, entry))
		}
		return math.MaxInt64
	}
	var kept []int32
	for _, hold := range held {
		if rankOf(hold) < math.MaxInt64 && rankOf(hold) <= rankOf(appeal) {
			kept = append(kept, hold.Hospital)
		}
	}
	if !m.CanAdd(d, appeal.Hospital, kept) {
		return wouldLose
	}
	return ""
}

// suitsFamily reports whether a family ranks its places with the appeals above those without.
func (w *recorder) suitsFamily(couple *market.Couple, held []market.Hold, appeals map[int32]market.Hold) bool {
	placeOf := func(withAppeals bool) int {
		place := slices.IndexFunc(couple.Ranking, func(pair market.Pair) bool {
			for member, d := range couple.Doctors {
				h := int32(market.Unplaced)
				if appeal, isAdmitted := appeals[d]; isAdmitted && withAppeals {
					h = appeal.Hospital
				} else if at := slices.IndexFunc(held, func(hold market.Hold) bool { return hold.Doctor == d }); at >= 0 {
					h = held[at].Hospital
				}
				if pair[member] != h && !w.isWithdrawn(d) {
					return false
				}
			}
			return true
		})
		if place < 0 {
			return len(couple.Ranking)
		}
		return place
	}
	return placeOf(true) < placeOf(false) || placeOf(false) == len(couple.Ranking)
}
