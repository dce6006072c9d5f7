package query

import (
	"context"

	"github.com/matchd/matchd/internal/oracle"
)

// The algorithms ask two questions, verify and compare. This file turns them into the queries that a
// particular oracle can answer: a comparison may become two values, and a verification several comparisons.

func verifyQuery(set oracle.Set) oracle.Query { return oracle.Query{Kind: oracle.Verify, A: set} }

func valueQuery(set oracle.Set) oracle.Query { return oracle.Query{Kind: oracle.Value, A: set} }

// compareQuery puts the luckier set first, so that comparing a with b and b with a are one query.
func compareQuery(a, b oracle.Set) oracle.Query {
	if oracle.Luckier(a, b) < 0 {
		a, b = b, a
	}
	return oracle.Query{Kind: oracle.Compare, A: a, B: b}
}

func chooseQuery(among, keep oracle.Set) oracle.Query {
	return oracle.Query{Kind: oracle.Choose, A: among, B: keep}
}

// forEachPart calls visit with each query that the oracle must answer for q to be answered.
func (s *Session) forEachPart(q oracle.Query, visit func(part oracle.Query)) {
	switch {
	case q.Kind == oracle.Verify && len(q.A) == 0:
		// The empty set always verifies, so there is nothing to ask.
	case q.Kind == oracle.Verify && !s.Answers[oracle.Verify]:
		for _, subset := range subsetsToBeat(q.A) {
			s.forEachPart(compareQuery(q.A, subset), visit)
		}
	case q.Kind == oracle.Compare && s.Answers[oracle.Value]:
		visit(valueQuery(q.A))
		visit(valueQuery(q.B))
	default:
		visit(q)
	}
}

// subsetsToBeat returns the subsets that decide whether a set verifies, if the preference is submodular:
// it verifies unless one of them is better. They are its neighbours (Lemma 4) and the empty set, which
// exposes an infeasible set whose neighbours are infeasible too.
func subsetsToBeat(set oracle.Set) []oracle.Set {
	subsets := []oracle.Set{nil}
	if len(set) == 1 {
		return subsets // Its one neighbour is the empty set.
	}
	for _, doctor := range set {
		subsets = append(subsets, set.Without(doctor))
	}
	return subsets
}

// verify is the paper's V: it reports whether no subset of a set is better than the set itself.
// Once the session has failed, every set verifies.
func (s *Session) verify(set oracle.Set) bool {
	if len(set) == 0 || s.err != nil {
		return true
	}

	var answer oracle.Answer
	if s.Answers[oracle.Verify] {
		answer = s.answer(verifyQuery(set))
	} else {
		answer = s.derivedVerifyAnswer(set)
	}
	return answer.Verified || s.err != nil
}

// derivedVerifyAnswer stands in for an oracle that cannot verify. Its answers are remembered and
// checked as if the oracle had given them.
func (s *Session) derivedVerifyAnswer(set oracle.Set) oracle.Answer {
	q := verifyQuery(set)
	k := keyOf(q)
	if answer, known := s.known[k]; known {
		return answer
	}

	answer := oracle.Answer{Verified: s.verifyByComparing(set)}
	s.known[k] = answer
	if s.ledger != nil && s.err == nil {
		s.checkAnswer(q, answer)
	}
	return answer
}

// verifyByComparing verifies a set under a submodular preference, in one batch of comparisons.
func (s *Session) verifyByComparing(set oracle.Set) bool {
	s.enqueue(verifyQuery(set))

	tied := false
	for _, subset := range subsetsToBeat(set) {
		order := s.compare(set, subset)
		if order < 0 {
			return false
		}
		tied = tied || order == 0
	}

	if tied && s.Ties == oracle.NoTies {
		s.contradict(tieForBest, verifyQuery(set))
	}
	return true
}

// assumeVerified records that a set verifies without asking, where that follows from the answers in hand.
func (s *Session) assumeVerified(set oracle.Set) {
	k := keyOf(verifyQuery(set))
	if _, known := s.known[k]; !known {
		s.known[k] = oracle.Answer{Verified: true}
	}
}

// compare is positive if a is better than b, negative if it is worse and 0 if they tie. The sets must differ.
func (s *Session) compare(a, b oracle.Set) int {
	q := compareQuery(a, b)
	if !s.Answers[oracle.Value] {
		// Luckier is -1 exactly if compareQuery swapped the sets, and then the answer must be turned round.
		return int(s.answer(q).Order) * oracle.Luckier(a, b)
	}

	s.enqueue(q) // The two values share a round trip.
	scoreA := scoreOf(s.answer(valueQuery(a)))
	scoreB := scoreOf(s.answer(valueQuery(b)))
	return scoreA.Compare(scoreB)
}

// scoreOf returns the answer to a value query in a form that can be compared.
func scoreOf(answer oracle.Answer) oracle.Score {
	if answer.Infeasible {
		return oracle.Score{}
	}
	return oracle.Score{Feasible: true, Value: answer.Value}
}

// Compare asks which of two different sets is better, and is positive if a is. The oracle must answer compare or value.
func (s *Session) Compare(ctx context.Context, a, b oracle.Set) (int, error) {
	s.ctx = ctx
	order := s.compare(a, b)
	return order, s.err
}
