package search

import (
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
)

// Backtracking gives each single and each couple of a part every place in turn.
//
// Invariant: no way to place those who are undecided makes a stable matching of a branch that has been
// cut off. A branch is cut off if it breaks a limit, or if it has a block that no later doctor can remove.
// That is known of a hospital once everyone in its pool is decided. It is known sooner of a substitutable
// one: whom it takes beside all who may yet come, it takes beside fewer.

// decision is what backtracking found of a part.
type decision uint8

const (
	undecided decision = iota // the budget ran out, or some answer was not proved
	foundStable
	noneIsStable
)

type backtracker struct {
	*searcher
	open []bool // by doctor: not yet decided
	// levels has what each single or couple can do, and the hospitals that learn something from it.
	levels []level
}

type level struct {
	members   []int32
	options   [][]engine.Applicant
	hospitals []int32
}

func newBacktracker(s *searcher) *backtracker {
	return &backtracker{searcher: s, open: make([]bool, len(s.Doctors))}
}

// decide leaves a part with a stable matching if it finds one, and otherwise as it was.
func (b *backtracker) decide(p part) decision {
	history := len(b.history)
	b.inexact = false
	b.levels = b.levels[:0]
	for _, decider := range p.deciders {
		l := level{members: b.FamilyOf(decider), options: b.optionsOf(decider), hospitals: b.hospitalsOf(decider)}
		if l.options == nil {
			return undecided
		}
		b.levels = append(b.levels, l)
	}
	for _, l := range b.levels {
		for _, d := range l.members {
			b.unplace(d)
			b.open[d] = true
		}
	}

	if b.placeFrom(0) && b.hasSteps() {
		b.unmark(p)
		return foundStable
	}
	b.undo(history)
	if b.inexact || !b.hasSteps() {
		return undecided
	}
	return noneIsStable
}

func (b *backtracker) unplace(d int32) {
	for a := b.Start[d]; a < b.Start[d+1]; a++ {
		if applicant := (engine.Applicant{Doctor: d, Application: a}); b.holds(applicant) {
			b.giveUp(applicant)
		}
	}
}

// unmark records that nobody in a part blocks.
func (b *backtracker) unmark(p part) {
	for _, h := range p.hospitals {
		b.blocked.remove(h)
		for _, c := range b.hospitals[h].couples {
			b.blocked.remove(int32(len(b.hospitals)) + c)
		}
	}
}

// placeFrom tries every way to place those from a level on, and reports whether it stopped at a stable one.
func (b *backtracker) placeFrom(depth int) bool {
	if depth == len(b.levels) {
		return true
	}
	l := &b.levels[depth]
	history := len(b.history)
	b.setOpen(l.members, false)
	for _, o := range l.options {
		if !b.hasSteps() {
			break
		}
		b.countMove()
		for _, applicant := range o {
			b.take(applicant)
		}
		if b.isWithinLimits(o) && !b.hasSureBlock(l.hospitals) && b.placeFrom(depth+1) {
			return true
		}
		b.undo(history)
	}
	b.setOpen(l.members, true)
	return false
}

func (b *backtracker) setOpen(doctors []int32, open bool) {
	for _, d := range doctors {
		b.open[d] = open
	}
}

// isWithinLimits checks, at the hospitals of an option, the limits that more doctors cannot mend.
func (b *backtracker) isWithinLimits(o []engine.Applicant) bool {
	for _, applicant := range o {
		h := &b.hospitals[b.Applications[applicant.Application].Hospital]
		if h.shared != nil && b.capLoads[h.shared.Number] > h.shared.Capacity {
			return false
		}
		b.work.Spend(b.tuning.Steps.PerGreedyChoice + len(h.held))
		if h.IsHereditary && len(h.held) >= h.minimum && !h.preference.Feasible(h.held) {
			return false
		}
	}
	return true
}

// hasSureBlock looks at some hospitals, at those that share their caps, and at the couples that want them.
func (b *backtracker) hasSureBlock(hospitals []int32) bool {
	var couples []int32
	for _, number := range hospitals {
		h := &b.hospitals[number]
		couples = append(couples, h.couples...)
		for i := 0; h.shared != nil && i < len(h.shared.Hospitals); i++ {
			couples = append(couples, b.hospitals[h.shared.Hospitals[i]].couples...)
		}
		if h.shared != nil && b.capHasBlock(h) || h.shared == nil && b.hospitalHasBlock(h) {
			return true
		}
	}
	slices.Sort(couples)
	return slices.ContainsFunc(slices.Compact(couples), b.coupleHasBlock)
}

func (b *backtracker) isComplete(h *hospital) bool {
	b.work.Spend(len(h.pool))
	for _, applicant := range h.pool {
		if b.open[applicant.Doctor] {
			return false
		}
	}
	return true
}

func (b *backtracker) isCapComplete(h *hospital) bool {
	return !slices.ContainsFunc(h.shared.Hospitals, func(number int32) bool { return !b.isComplete(&b.hospitals[number]) })
}

// capHasBlock judges the hospitals under a cap once all are complete.
func (b *backtracker) capHasBlock(h *hospital) bool {
	return b.isCapComplete(h) && slices.ContainsFunc(h.shared.Hospitals, func(number int32) bool {
		_, found := b.hospitalBlock(&b.hospitals[number])
		return found
	})
}

func (b *backtracker) hospitalHasBlock(h *hospital) bool {
	if b.isComplete(h) {
		_, found := b.hospitalBlock(h)
		return found
	}
	rivals, canJudge := b.rivalsAt(h)
	if !canJudge {
		return false
	}
	for index, applicant := range h.pool {
		if b.open[applicant.Doctor] || !b.isSuitor(applicant) {
			continue
		}
		if _, taken := b.takes(h, rivals, oracle.Unlimited, int32(index)); taken {
			return true
		}
	}
	return false
}

// rivalsAt returns everyone whom a hospital holds or may yet hold, and whether a doctor whom it takes beside those is sure to block.
func (b *backtracker) rivalsAt(h *hospital) (rivals oracle.Set, canJudge bool) {
	if h.shared != nil && len(h.couples) > 0 && !b.isCapComplete(h) {
		return nil, false
	}
	b.work.Spend(b.tuning.Steps.PerGreedyChoice + len(h.pool))
	rivals = make(oracle.Set, 0, len(h.pool))
	for index, applicant := range h.pool {
		if b.open[applicant.Doctor] || b.holds(applicant) {
			rivals = append(rivals, int32(index))
		}
	}
	return rivals, h.substitutable || len(rivals) == len(h.held)
}

func (b *backtracker) coupleHasBlock(number int32) bool {
	c := &b.couples[number]
	if b.open[c.doctors[0]] {
		return false
	}
	var move coupleMove
	return slices.ContainsFunc(b.preferredOptions(c), func(o option) bool { return b.takesOption(c, o, b.rivalsAt, &move) })
}
