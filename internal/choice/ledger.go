package choice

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
				err.Evidence, listed[k] = append(err.Evidence, Entry{part, a}), true
			}
		})
	}
	s.fail(err)
}

// ledger indexes an untrusted oracle's answers so that each new one can be checked against the rest.
type ledger struct {
	verified map[int32][]oracle.Set // under every member
	failing  map[int32][]oracle.Set // under the member that was in the fewest verified sets
	compared []Entry
}

func newLedger() *ledger {
	return &ledger{verified: map[int32][]oracle.Set{}, failing: map[int32][]oracle.Set{}}
}

func (s *Session) record(q oracle.Query, a oracle.Answer) {
	switch q.Kind {
	case oracle.Verify:
		if s.Ties.hereditary() {
			s.checkHeredity(q.A, a.Verified)
		}
		s.checkValue(q.A)
	case oracle.Value:
		if len(q.A) == 0 && a.Infeasible {
			s.contradict(emptyInfeasible, q)
		}
		s.checkValue(q.A)
	case oracle.Compare:
		s.ledger.compared = append(s.ledger.compared, Entry{q, a})
	default:
	}
}

func (s *Session) checkHeredity(set oracle.Set, verified bool) {
	l := s.ledger
	if verified {
		for _, d := range set {
			l.verified[d] = append(l.verified[d], set)
			if i := slices.IndexFunc(l.failing[d], func(f oracle.Set) bool { return f.Within(set) }); i >= 0 {
				s.contradict(failingSubset, verifying(set), verifying(l.failing[d][i]))
			}
		}
		return
	}
	rarest := slices.MinFunc(set, func(a, b int32) int { return len(l.verified[a]) - len(l.verified[b]) })
	l.failing[rarest] = append(l.failing[rarest], set)
	if i := slices.IndexFunc(l.verified[rarest], set.Within); i >= 0 {
		s.contradict(failingSubset, verifying(l.verified[rarest][i]), verifying(set))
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

// CheckOrder returns a *ContradictionError if no order over sets fits an untrusted oracle's comparisons.
func (s *Session) CheckOrder() error {
	if s.ledger == nil {
		return nil
	}
	if cycle := findCycle(s.ledger.compared); cycle != nil {
		s.contradict(circular, cycle...)
	}
	return s.err
}
