package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
)

// This file starts the trials of a search for a better stable matching. It leaves what follows to be settled.

// disturb moves one doctor, if it finds a move for the one whom it draws.
func (im *improver) disturb() {
	d := im.goal.ByLuck[im.random.IntN(len(im.at))]
	if c := im.CoupleOf(d); c != nil {
		im.forceCouple(&im.couples[c.Number])
		return
	}
	// Most moves are to a place that is as good. One to a worse place can help a hospital reach its minimum.
	mayFall := im.at[d] == nowhere || im.random.IntN(im.tuning.Improve.FallsOneIn) == 0
	chosen := int32(nowhere)
	candidates := 0
	for a := im.Start[d]; a < im.Start[d+1]; a++ {
		application := im.Applications[a]
		h := &im.hospitals[application.Hospital]
		falls := im.at[d] != nowhere && im.Rank(d, a) > im.Rank(d, im.at[d])
		if falls && !mayFall {
			break
		}
		im.work.Spend(1)
		if a == im.at[d] || application.Index < 0 || !h.mayTake(application.Index) || falls && h.isSimple {
			continue
		}
		candidates++
		if im.random.IntN(candidates) == 0 {
			chosen = a
		}
	}
	switch {
	case chosen == nowhere:
	case im.hospitals[im.Applications[chosen].Hospital].isSimple:
		im.enterSimple(d, chosen)
	default:
		im.force(d, chosen)
	}
}

// mayTake is false where a plain ranking has every seat filled with someone better.
func (h *hospital) mayTake(index int32) bool {
	return !h.IsPlain || h.beatsWeakest(index) >= 0
}

// force puts a doctor at a hospital whether or not it wants them. If it has no room, someone there goes.
func (im *improver) force(d, application int32) {
	number := im.Applications[application].Hospital
	h := &im.hospitals[number]
	im.vacate(d)
	if !im.hasRoomFor(number, im.Applications[application].Index) {
		im.displaceAnyone(h)
	}
	if shared := h.shared; shared != nil && im.capLoads[shared.Number] >= shared.Capacity {
		im.displaceAnyone(&im.hospitals[shared.Hospitals[im.random.IntN(len(shared.Hospitals))]])
	}
	im.put(d, application)
	if h.shared != nil {
		im.enforceCap(h.shared)
	}
}

// forceCouple is force for a couple and any of its options. If the members do not fit even alone, they stay unplaced.
func (im *improver) forceCouple(c *couple) {
	if len(c.options) == 0 {
		return
	}
	o := c.options[im.random.IntN(len(c.options))]
	im.displace(c.doctors[0])
	coming := map[int32]oracle.Set{}
	for _, a := range o {
		if a == nowhere {
			continue
		}
		application := im.Applications[a]
		h := &im.hospitals[application.Hospital]
		coming[application.Hospital] = coming[application.Hospital].With(application.Index)
		for !oracle.WithoutMinimum(h.preference).Feasible(h.held.Union(coming[application.Hospital])) {
			im.work.Spend(im.tuning.Steps.PerChoice)
			if len(h.held) == 0 {
				return
			}
			im.displaceAnyone(h)
		}
	}
	for member, a := range o {
		if a != nowhere {
			im.put(c.doctors[member], a)
		}
	}
	im.enforceCapsOf(o)
}

func (im *improver) hasRoomFor(number, index int32) bool {
	h := &im.hospitals[number]
	im.work.Spend(im.tuning.Steps.PerGreedyChoice + im.tuning.Steps.PerDoctor*len(h.held)/2)
	return len(h.held)+1 < im.Hospitals[number].Minimum || h.preference.Feasible(h.held.With(index))
}

func (im *improver) displaceAnyone(h *hospital) {
	if len(h.held) > 0 {
		im.displace(h.pool[h.held[im.random.IntN(len(h.held))]].Doctor)
	}
}

// put places a doctor who has no place, and has every hospital that they rank look again.
func (im *improver) put(d, application int32) {
	im.countMove()
	im.place(d, application)
	im.noteChange(&im.hospitals[im.Applications[application].Hospital])
	for a := im.Start[d]; a < im.Start[d+1]; a++ {
		if other := im.Applications[a].Hospital; im.Rank(d, a) < im.Rank(d, application) || a == application || im.blocked.has(other) {
			im.hospitalsToReview.add(other)
		}
	}
}

// openOrClose closes one hospital that has a minimum, opens one, or does both.
func (im *improver) openOrClose() {
	var open, closed []int32
	for _, h := range im.goal.HospitalsByLuck {
		switch minimum := im.Hospitals[h].Minimum; {
		case minimum <= 1 || len(im.hospitals[h].pool) < minimum:
		case len(im.hospitals[h].held) > 0:
			open = append(open, h)
		default:
			closed = append(closed, h)
		}
	}
	im.work.Spend(len(im.hospitals))
	const (
		onlyCloses = iota
		onlyOpens
		_ // does both
		kinds
	)
	kind := im.random.IntN(kinds)
	if kind != onlyCloses && len(closed) > 0 {
		im.open(closed[im.random.IntN(len(closed))])
	}
	if kind != onlyOpens && len(open) > 0 {
		im.empty(open[im.random.IntN(len(open))])
	}
}

// open fills a closed hospital to its minimum with the applicants who lose least by it.
func (im *improver) open(number int32) {
	h := &im.hospitals[number]
	loss := func(applicant engine.Applicant) int64 {
		if im.at[applicant.Doctor] == nowhere {
			return math.MinInt64
		}
		return int64(im.Rank(applicant.Doctor, applicant.Application)) - int64(im.Rank(applicant.Doctor, im.at[applicant.Doctor]))
	}
	applicants := slices.DeleteFunc(slices.Clone(h.pool),
		func(applicant engine.Applicant) bool { return im.CoupleOf(applicant.Doctor) != nil })
	im.random.Shuffle(len(applicants), func(i, j int) { applicants[i], applicants[j] = applicants[j], applicants[i] })
	slices.SortStableFunc(applicants, func(a, b engine.Applicant) int { return cmp.Compare(loss(a), loss(b)) })
	im.work.Spend(im.tuning.Steps.PerDoctor * len(applicants))
	for _, applicant := range applicants[:min(len(applicants), im.Hospitals[number].Minimum)] {
		im.vacate(applicant.Doctor)
		im.put(applicant.Doctor, applicant.Application)
	}
	if h.shared != nil {
		im.enforceCap(h.shared)
	}
}
