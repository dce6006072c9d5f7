package query

import "github.com/matchd/matchd/internal/oracle"

func verifying(set oracle.Set) oracle.Query { return oracle.Query{Kind: oracle.Verify, A: set} }
func valuing(set oracle.Set) oracle.Query   { return oracle.Query{Kind: oracle.Value, A: set} }

// comparing puts the sets in a fixed order, so that compare(a, b) and compare(b, a) are one query.
func comparing(a, b oracle.Set) oracle.Query {
	if oracle.Luckier(a, b) < 0 {
		a, b = b, a
	}
	return oracle.Query{Kind: oracle.Compare, A: a, B: b}
}

// parts calls f with each query that the oracle must answer for q to be answered.
func (s *Session) parts(q oracle.Query, f func(oracle.Query)) {
	switch {
	case q.Kind == oracle.Verify && len(q.A) == 0:
	case q.Kind == oracle.Verify && !s.Answers[oracle.Verify]:
		for _, rival := range rivals(q.A) {
			s.parts(comparing(q.A, rival), f)
		}
	case q.Kind == oracle.Compare && s.Answers[oracle.Value]:
		f(valuing(q.A))
		f(valuing(q.B))
	default:
		f(q)
	}
}

// rivals returns the sets that a submodular set must be no worse than to verify (Lemma 4).
func rivals(set oracle.Set) []oracle.Set {
	sets := []oracle.Set{nil}
	for i := 0; len(set) > 1 && i < len(set); i++ {
		sets = append(sets, set.Without(set[i]))
	}
	return sets
}

// verify is the paper's V.
func (s *Session) verify(set oracle.Set) bool {
	q := verifying(set)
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
			s.record(q, a)
		}
	}
	return a.Verified || s.err != nil
}

func (s *Session) deriveVerify(set oracle.Set) bool {
	s.want(verifying(set))
	tied := false
	for _, rival := range rivals(set) {
		order := s.compare(set, rival)
		if order < 0 {
			return false
		}
		tied = tied || order == 0
	}
	if tied && s.Ties == oracle.NoTies {
		s.contradict(tieForBest, verifying(set))
	}
	return true
}

// assume records that a set verifies, where that follows from the answers in hand.
func (s *Session) assume(set oracle.Set) {
	k := keyOf(verifying(set))
	if _, known := s.known[k]; !known {
		s.known[k] = oracle.Answer{Verified: true}
	}
}

// compare is positive if a is better than b, which must differ from it.
func (s *Session) compare(a, b oracle.Set) int {
	q := comparing(a, b)
	if !s.Answers[oracle.Value] {
		return int(s.answer(q).Order) * oracle.Luckier(a, b)
	}
	s.want(q)
	return scoreOf(s.answer(valuing(a))).Compare(scoreOf(s.answer(valuing(b))))
}

func scoreOf(a oracle.Answer) oracle.Score {
	if a.Infeasible {
		return oracle.Score{}
	}
	return oracle.Score{Feasible: true, Value: a.Value}
}

func choosing(among, keep oracle.Set) oracle.Query {
	return oracle.Query{Kind: oracle.Choose, A: among, B: keep}
}
