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

// The problems that a ContradictionError can report. "It" is the hospital.
const (
	tieForBest       = "two subsets tie for best, though it promised TIES_NONE"
	failingSubset    = "a subset of a verified set does not verify" + soNotSubstitutable
	betterSubset     = "a verified set is infeasible or worth less than one of its subsets"
	emptyInfeasible  = "it called the empty set infeasible"
	circular         = "its comparisons run in a circle"
	droppedHeld      = "it gave up a doctor when fewer were available" + soNotSubstitutable
	betterInReach    = "it could have a set that it prefers to the one that its other answers led to" + soNotSubstitutable
	tookBackRejected = "it chose a doctor whom it had rejected from a smaller set" + soNotSubstitutable

	soNotSubstitutable = ", so its preferences are not substitutable as promised"
)

// maxEvidence bounds the entries of one contradiction.
const maxEvidence = 64

// contradict fails the session with a *ContradictionError. Its evidence is those of the given queries
// that have been answered, so a caller may pass any that might have been asked.
func (s *Session) contradict(problem string, queries ...oracle.Query) {
	err := &ContradictionError{Problem: problem}
	listed := map[key]bool{}
	for _, q := range queries {
		s.forEachPart(q, func(part oracle.Query) {
			k := keyOf(part)
			answer, known := s.known[k]
			if known && !listed[k] && len(err.Evidence) < maxEvidence {
				err.Evidence = append(err.Evidence, Entry{Query: part, Answer: answer})
				listed[k] = true
			}
		})
	}
	s.fail(err)
}

// queriesAbout returns, as evidence, the value query of each of some sets and every comparison that involved one.
func (s *Session) queriesAbout(sets ...oracle.Set) (queries []oracle.Query) {
	for _, set := range sets {
		queries = append(queries, valueQuery(set))
	}
	if s.ledger == nil {
		return queries
	}

	for _, comparison := range s.ledger.comparisons {
		q := comparison.Query
		isCompared := func(set oracle.Set) bool { return slices.Equal(set, q.A) || slices.Equal(set, q.B) }
		if slices.ContainsFunc(sets, isCompared) {
			queries = append(queries, q)
		}
	}
	return queries
}

// neighbourComparisons returns, as evidence, the comparisons between the neighbours of a set that each
// lack one of the given members.
func neighbourComparisons(set oracle.Set, members []int32) (queries []oracle.Query) {
	members = members[:min(len(members), maxEvidence)]
	for i, member := range members {
		for _, earlier := range members[:i] {
			queries = append(queries, compareQuery(set.Without(member), set.Without(earlier)))
		}
	}
	return queries
}
