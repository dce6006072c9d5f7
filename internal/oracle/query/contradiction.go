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
		s.forEachPart(q, func(part oracle.Query) {
			k := keyOf(part)
			if a, known := s.known[k]; known && !listed[k] && len(err.Evidence) < maxEvidence {
				err.Evidence = append(err.Evidence, Entry{part, a})
				listed[k] = true
			}
		})
	}
	s.fail(err)
}

// queriesAbout returns the queries that were put about any of some sets.
func (s *Session) queriesAbout(sets ...oracle.Set) (queries []oracle.Query) {
	for _, set := range sets {
		queries = append(queries, valueQuery(set))
	}
	for i := 0; s.ledger != nil && i < len(s.ledger.compared); i++ {
		q := s.ledger.compared[i].Query
		if slices.ContainsFunc(sets, func(set oracle.Set) bool { return slices.Equal(set, q.A) || slices.Equal(set, q.B) }) {
			queries = append(queries, q)
		}
	}
	return queries
}

// neighbourQueries returns the queries that may have been put about some neighbours of a set.
func neighbourQueries(a oracle.Set, members []int32) (queries []oracle.Query) {
	members = members[:min(len(members), maxEvidence)]
	for i, x := range members {
		for _, y := range members[:i] {
			queries = append(queries, compareQuery(a.Without(x), a.Without(y)))
		}
	}
	return queries
}
