package learn

import (
	"slices"

	"github.com/matchd/matchd/internal/logic"
)

// learnFrom learns a clause from one that has become false, and goes back to where it forces something.
func (s *Solver) learnFrom(conflict logic.Clause) {
	const stepsPerKept = 50 // so that the budget bounds the memory too
	if len(s.guesses) == 0 {
		s.isImpossible = true
		return
	}
	learned := s.shorten(s.traceBack(conflict))
	s.steps += stepsPerKept * len(learned)
	s.Proof = append(s.Proof, slices.Clone(learned))
	s.order.age()

	// The latest literal goes first and the next latest second, since they are the first to be open again.
	slices.SortFunc(learned, func(a, b logic.Literal) int {
		return int(s.variables[b.Variable()].position - s.variables[a.Variable()].position)
	})
	if len(learned) == 1 {
		s.Add(learned)
		return
	}
	s.backUpTo(int(s.variables[learned[1].Variable()].level))
	s.set(learned[0], reason{s.attach(learned), none, none})
}

// traceBack replaces literals of a false clause with their reasons, until only one is left that came after the last guess.
// The variables of the clause that it returns are seen.
func (s *Solver) traceBack(conflict logic.Clause) (learned logic.Clause) {
	const stepsPerBump = 10
	recent := 0
	for position := len(s.trail); ; {
		for _, l := range conflict {
			v := &s.variables[l.Variable()]
			if v.isSeen || v.level == 0 || s.isTrue[l] {
				continue
			}
			v.isSeen = true
			s.order.bump(l.Variable())
			s.steps += stepsPerBump
			if int(v.level) == len(s.guesses) {
				recent++
			} else {
				learned = append(learned, l)
			}
		}
		position--
		for !s.variables[s.trail[position].Variable()].isSeen {
			position--
		}
		latest := s.trail[position]
		if recent == 1 {
			return append(learned, latest.Not())
		}
		recent--
		s.variables[latest.Variable()].isSeen = false
		conflict = s.explain(latest)
	}
}

// shorten leaves out each literal that the others force to be false, and has the variables no longer seen.
func (s *Solver) shorten(learned logic.Clause) (short logic.Clause) {
	const deepest = 20
	s.looked = s.looked[:0]
	for i, l := range learned {
		s.looked = append(s.looked, l.Variable())
		if i == len(learned)-1 || !s.isImplied(l, deepest) {
			short = append(short, l)
		}
	}
	for _, v := range s.looked {
		s.variables[v].isSeen = false
		s.variables[v].isOutside = false
	}
	return short
}

// isImplied reports whether a false literal's reasons, and theirs to some depth, lead back only to variables that are seen.
func (s *Solver) isImplied(l logic.Literal, depth int) bool {
	if s.variables[l.Variable()].reason == guessed {
		return false
	}
	for _, cause := range s.explain(l.Not()) {
		s.steps++
		v := &s.variables[cause.Variable()]
		if v.isSeen || v.level == 0 || s.isTrue[cause] {
			continue
		}
		if v.isOutside || depth == 0 {
			return false
		}
		s.looked = append(s.looked, cause.Variable())
		v.isSeen = s.isImplied(cause, depth-1)
		v.isOutside = !v.isSeen
		if v.isOutside {
			return false
		}
	}
	return true
}
