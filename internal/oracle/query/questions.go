package query

import "github.com/matchd/matchd/internal/oracle"

func verifyQuery(set oracle.Set) oracle.Query { return oracle.Query{Kind: oracle.Verify, A: set} }
func valueQuery(set oracle.Set) oracle.Query  { return oracle.Query{Kind: oracle.Value, A: set} }

// compareQuery puts the sets in a fixed order, so that compare(a, b) and compare(b, a) are one query.
func compareQuery(a, b oracle.Set) oracle.Query {
	if oracle.Luckier(a, b) < 0 {
		a, b = b, a
	}
	return oracle.Query{Kind: oracle.Compare, A: a, B: b}
}

// forEachPart calls f with each query that the oracle must answer for q to be answered.
func (s *Session) forEachPart(q oracle.Query, f func(oracle.Query)) {
	switch {
	case q.Kind == oracle.Verify && len(q.A) == 0:
	case q.Kind == oracle.Verify && !s.Answers[oracle.Verify]:
		for _, rival := range subsetsToBeat(q.A) {
			s.forEachPart(compareQuery(q.A, rival), f)
		}
	case q.Kind == oracle.Compare && s.Answers[oracle.Value]:
		f(valueQuery(q.A))
		f(valueQuery(q.B))
	default:
		f(q)
	}
}

// subsetsToBeat returns the sets that a submodular set must be no worse than to verify (Lemma 4).
func subsetsToBeat(set oracle.Set) []oracle.Set {
	sets := []oracle.Set{nil}
	for i := 0; len(set) > 1 && i < len(set); i++ {
		sets = append(sets, set.Without(set[i]))
	}
	return sets
}

// verify is the paper's V.
func (s *Session) verify(set oracle.Set) bool {
	q := verifyQuery(set)
	if len(set) == 0 || s.err != nil {
		return true
	}
	if s.Answers[oracle.Verify] {
		return s.answer(q).Verified || s.err != nil
	}
	a, known := s.known[keyOf(q)]
	if !known {
		a.Verified = s.deriveVerify(set)
		s.known[keyOf(q)] = a
		if s.ledger != nil && s.err == nil {
			s.checkAnswer(q, a)
		}
	}
	return a.Verified || s.err != nil
}

func (s *Session) deriveVerify(set oracle.Set) bool {
	s.enqueue(verifyQuery(set))
	tied := false
	for _, rival := range subsetsToBeat(set) {
		order := s.compare(set, rival)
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

// assumeVerified records that a set verifies, where that follows from the answers in hand.
func (s *Session) assumeVerified(set oracle.Set) {
	k := keyOf(verifyQuery(set))
	if _, known := s.known[k]; !known {
		s.known[k] = oracle.Answer{Verified: true}
	}
}

// compare is positive if a is better than b, which must differ from it.
func (s *Session) compare(a, b oracle.Set) int {
	q := compareQuery(a, b)
	if !s.Answers[oracle.Value] {
		return int(s.answer(q).Order) * oracle.Luckier(a, b)
	}
	s.enqueue(q)
	return scoreOf(s.answer(valueQuery(a))).Compare(scoreOf(s.answer(valueQuery(b))))
}

func scoreOf(a oracle.Answer) oracle.Score {
	if a.Infeasible {
		return oracle.Score{}
	}
	return oracle.Score{Feasible: true, Value: a.Value}
}

func chooseQuery(among, keep oracle.Set) oracle.Query {
	return oracle.Query{Kind: oracle.Choose, A: among, B: keep}
}
