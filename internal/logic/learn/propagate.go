package learn

import "github.com/matchd/matchd/internal/logic"

// A clause forces nothing while two of its literals are not false. So it keeps two such at its front, and is looked at only
// when one of them turns false.

// watch is a clause to look at, unless another of its literals is true.
type watch struct {
	clause int32
	unless logic.Literal
}

func (s *Solver) attach(clause logic.Clause) int32 {
	number := int32(len(s.clauses))
	s.clauses = append(s.clauses, clause)
	s.watches[clause[0]] = append(s.watches[clause[0]], watch{number, clause[1]})
	s.watches[clause[1]] = append(s.watches[clause[1]], watch{number, clause[0]})
	return number
}

// propagate sets all that is forced. It returns a clause that has become false, or nil. Ladders are slower, and so go last.
func (s *Solver) propagate() (conflict logic.Clause) {
	for conflict == nil {
		switch {
		case s.next < len(s.trail):
			l := s.trail[s.next]
			s.next++
			s.markLaddersOf(l)
			conflict = s.visitWatchers(l.Not())
		case len(s.marked) > 0:
			conflict = s.climb(s.takeMarked())
		default:
			return nil
		}
	}
	return conflict
}

func (s *Solver) visitWatchers(falsified logic.Literal) (conflict logic.Clause) {
	const stepsPerLiteral = 4
	watches := s.watches[falsified]
	s.steps += stepsPerLiteral + len(watches)
	kept := watches[:0]
	for _, w := range watches {
		if conflict != nil || s.isTrue[w.unless] {
			kept = append(kept, w)
			continue
		}
		clause := s.clauses[w.clause]
		if clause[0] == falsified {
			clause[0], clause[1] = clause[1], clause[0]
		}
		w.unless = clause[0]
		if !s.isTrue[clause[0]] && s.watchAnother(clause, w) {
			continue
		}
		kept = append(kept, w)
		if s.isTrue[clause[0].Not()] {
			conflict = clause
		} else if !s.isTrue[clause[0]] {
			s.set(clause[0], reason{w.clause, none, none})
		}
	}
	s.watches[falsified] = kept
	return conflict
}

// watchAnother replaces a clause's second literal with one that is not false, if it has one.
func (s *Solver) watchAnother(clause logic.Clause, w watch) bool {
	for i := 2; i < len(clause); i++ {
		s.steps++
		if !s.isTrue[clause[i].Not()] {
			clause[1], clause[i] = clause[i], clause[1]
			s.watches[clause[1]] = append(s.watches[clause[1]], w)
			return true
		}
	}
	return false
}
