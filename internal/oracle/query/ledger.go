package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Entry is a query with its answer.
type Entry struct {
	Query  oracle.Query
	Answer oracle.Answer
}

// ContradictionError says that an oracle's answers contradict each other or a promise.
type ContradictionError struct {
	Problem  string
	Evidence []Entry
}

func (e *ContradictionError) Error() string { return e.Problem }

const (
	tieForBest       = "two subsets tie for best, though it promised TIES_NONE"
	failingSubset    = "a subset of a verified set does not verify, so its preferences are not substitutable as promised"
	betterSubset     = "a verified set is infeasible or worth less than one of its subsets"
	emptyInfeasible  = "it called the empty set infeasible"
	circular         = "its comparisons run in a circle"
	droppedHeld      = "it gave up a doctor when fewer were available, so its preferences are not substitutable as promised"
	betterInReach    = "it could have a set that it prefers to the one that its other answers led to, so its preferences are not substitutable as promised"
	tookBackRejected = "it chose a doctor whom it had rejected from a smaller set, so its preferences are not substitutable as promised"
)

// maxEvidence bounds the entries of one contradiction.
const maxEvidence = 64

// contradict fails the session, with the answers in hand to the given queries as evidence.
func (s *Session) contradict(problem string, queries ...oracle.Query) {
	err := &ContradictionError{Problem: problem}
	listed := map[key]bool{}
	for _, q := range queries {
		s.parts(q, func(part oracle.Query) {
			k := keyOf(part)
			if a, known := s.known[k]; known && !listed[k] && len(err.Evidence) < maxEvidence {
				err.Evidence = append(err.Evidence, Entry{part, a})
				listed[k] = true
			}
		})
	}
	s.fail(err)
}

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

func (s *Session) record(q oracle.Query, a oracle.Answer) {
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
			s.contradict(failingSubset, verifying(l.sets[larger]), verifying(l.sets[smaller]))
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
	value, valued := s.known[keyOf(valuing(set))]
	if !valued || !s.known[keyOf(verifying(set))].Verified {
		return
	}
	for _, rival := range rivals(set) {
		other, known := s.known[keyOf(valuing(rival))]
		if value.Infeasible || known && scoreOf(other).Compare(scoreOf(value)) > 0 {
			s.contradict(betterSubset, verifying(set), valuing(set), valuing(rival))
		}
	}
}

// about returns the queries that were put about any of some sets.
func (s *Session) about(sets ...oracle.Set) (queries []oracle.Query) {
	for _, set := range sets {
		queries = append(queries, valuing(set))
	}
	for i := 0; s.ledger != nil && i < len(s.ledger.compared); i++ {
		q := s.ledger.compared[i].Query
		if slices.ContainsFunc(sets, func(set oracle.Set) bool { return slices.Equal(set, q.A) || slices.Equal(set, q.B) }) {
			queries = append(queries, q)
		}
	}
	return queries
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
	value, valued := s.known[keyOf(valuing(held))]
	for _, set := range s.ledger.valued {
		if valued && s.err == nil && set.Within(reach) && scoreOf(s.known[keyOf(valuing(set))]).Compare(scoreOf(value)) > 0 {
			s.contradict(betterInReach, valuing(set), valuing(held))
		}
	}
	return s.err
}
