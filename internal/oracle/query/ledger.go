package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// ledger indexes an untrusted oracle's answers so that each new one can be checked against the rest.
type ledger struct {
	sets     []oracle.Set      // those put to verify, which the next two index
	verified map[int32][]int32 // under every member
	failing  map[int32][]int32 // under the member that was in the fewest verified sets
	compared []Entry
	valued   []oracle.Set
}

func newLedger() *ledger {
	return &ledger{verified: map[int32][]int32{}, failing: map[int32][]int32{}}
}

func (s *Session) checkAnswer(q oracle.Query, a oracle.Answer) {
	switch q.Kind {
	case oracle.Verify:
		if s.Ties.Hereditary() {
			s.checkHeredity(q.A, a.Verified)
		}
		s.checkValue(q.A)
	case oracle.Value:
		if len(q.A) == 0 && a.Infeasible {
			s.contradict(emptyInfeasible, q)
		} else if !a.Infeasible {
			s.ledger.valued = append(s.ledger.valued, q.A)
		}
		s.checkValue(q.A)
	case oracle.Compare:
		s.ledger.compared = append(s.ledger.compared, Entry{q, a})
	default:
	}
}

func (s *Session) checkHeredity(set oracle.Set, verified bool) {
	l := s.ledger
	number := int32(len(l.sets))
	l.sets = append(l.sets, set)
	check := func(larger, smaller int32) {
		if s.err == nil && l.sets[smaller].Within(l.sets[larger]) {
			s.contradict(failingSubset, verifyQuery(l.sets[larger]), verifyQuery(l.sets[smaller]))
		}
	}
	if verified {
		for _, d := range set {
			l.verified[d] = append(l.verified[d], number)
			for _, failing := range l.failing[d] {
				check(number, failing)
			}
		}
		return
	}
	rarest := slices.MinFunc(set, func(a, b int32) int { return len(l.verified[a]) - len(l.verified[b]) })
	l.failing[rarest] = append(l.failing[rarest], number)
	for _, larger := range l.verified[rarest] {
		check(larger, number)
	}
}

// checkValue holds a set that is both verified and valued against its neighbours' values.
func (s *Session) checkValue(set oracle.Set) {
	if !s.Answers[oracle.Value] || !s.Answers[oracle.Verify] {
		return
	}
	value, valued := s.known[keyOf(valueQuery(set))]
	if !valued || !s.known[keyOf(verifyQuery(set))].Verified {
		return
	}
	for _, rival := range subsetsToBeat(set) {
		other, known := s.known[keyOf(valueQuery(rival))]
		if value.Infeasible || known && scoreOf(other).Compare(scoreOf(value)) > 0 {
			s.contradict(betterSubset, verifyQuery(set), valueQuery(set), valueQuery(rival))
		}
	}
}

// Review returns a *ContradictionError if no order over sets fits an untrusted oracle's comparisons,
// or if its answers show a subset of reach that is better than held, which its promises rule out.
func (s *Session) Review(held, reach oracle.Set) error {
	if cycle := findCycle(s.ledger.compared); cycle != nil {
		s.contradict(circular, cycle...)
	}
	for _, e := range s.ledger.compared {
		better := e.Query.A
		worse := e.Query.B
		if e.Answer.Order < 0 {
			better, worse = worse, better
		}
		if e.Answer.Order != 0 && slices.Equal(worse, held) && better.Within(reach) {
			s.contradict(betterInReach, e.Query)
		}
	}
	value, valued := s.known[keyOf(valueQuery(held))]
	for _, set := range s.ledger.valued {
		if valued && s.err == nil && set.Within(reach) && scoreOf(s.known[keyOf(valueQuery(set))]).Compare(scoreOf(value)) > 0 {
			s.contradict(betterInReach, valueQuery(set), valueQuery(held))
		}
	}
	return s.err
}
