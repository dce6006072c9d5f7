package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// ledger indexes an untrusted oracle's answers, so that each new one can be checked against the rest.
type ledger struct {
	// sets holds every set that has verified or failed. The next two fields hold indices into it.
	sets []oracle.Set
	// verifiedByMember lists each verified set under every one of its members.
	verifiedByMember map[int32][]int32
	// failingByMember lists each failing set under one member only. That is enough to find it, since
	// any superset has that member too.
	failingByMember map[int32][]int32

	comparisons []Entry
	choices     []Entry
	// feasibleSets holds the sets that were given a value.
	feasibleSets []oracle.Set
}

func newLedger() *ledger {
	return &ledger{verifiedByMember: map[int32][]int32{}, failingByMember: map[int32][]int32{}}
}

// checkAnswer enters an answer in the ledger, and fails the session if it contradicts an earlier one.
func (s *Session) checkAnswer(q oracle.Query, answer oracle.Answer) {
	switch q.Kind {
	case oracle.Verify:
		if s.Ties.Hereditary() {
			s.checkHeredity(q.A, answer.Verified)
		}
		s.checkValue(q.A)
	case oracle.Value:
		if !answer.Infeasible {
			s.ledger.feasibleSets = append(s.ledger.feasibleSets, q.A)
		} else if len(q.A) == 0 {
			s.contradict(emptyInfeasible, q)
		}
		s.checkValue(q.A)
	case oracle.Compare:
		// Review checks the comparisons all together.
		s.ledger.comparisons = append(s.ledger.comparisons, Entry{Query: q, Answer: answer})
	default:
		// Direct checks each choice against the one before it.
		s.ledger.choices = append(s.ledger.choices, Entry{Query: q, Answer: answer})
	}
}

// checkHeredity enters a set that has verified or failed, and checks that no failing set lies within a verified one.
func (s *Session) checkHeredity(set oracle.Set, verified bool) {
	l := s.ledger
	index := int32(len(l.sets))
	l.sets = append(l.sets, set)

	if verified {
		for _, member := range set {
			l.verifiedByMember[member] = append(l.verifiedByMember[member], index)
			for _, other := range l.failingByMember[member] {
				s.checkNotWithin(l.sets[other], set)
			}
		}
		return
	}

	// Any member would do. The one who is in the fewest verified sets leaves the fewest to check.
	rarest := slices.MinFunc(set, func(a, b int32) int { return len(l.verifiedByMember[a]) - len(l.verifiedByMember[b]) })
	l.failingByMember[rarest] = append(l.failingByMember[rarest], index)
	for _, other := range l.verifiedByMember[rarest] {
		s.checkNotWithin(set, l.sets[other])
	}
}

func (s *Session) checkNotWithin(failing, verified oracle.Set) {
	if s.err == nil && failing.Within(verified) {
		s.contradict(failingSubset, verifyQuery(verified), verifyQuery(failing))
	}
}

// checkValue checks a set that has both verified and been valued: it must be feasible, and worth no
// less than those of its neighbours whose values are known.
func (s *Session) checkValue(set oracle.Set) {
	if !s.Answers[oracle.Value] || !s.Answers[oracle.Verify] {
		return
	}
	value, valued := s.known[keyOf(valueQuery(set))]
	if !valued || !s.known[keyOf(verifyQuery(set))].Verified {
		return
	}

	for _, subset := range subsetsToBeat(set) {
		subsetValue, known := s.known[keyOf(valueQuery(subset))]
		subsetIsBetter := known && scoreOf(subsetValue).Compare(scoreOf(value)) > 0
		if value.Infeasible || subsetIsBetter {
			s.contradict(betterSubset, verifyQuery(set), valueQuery(set), valueQuery(subset))
		}
	}
}

// Review returns a *ContradictionError if no order over sets fits an untrusted oracle's comparisons,
// or if its answers show a subset of reach that is better than held, which its promises rule out.
// Held is the set that the hospital ends with, and reach is the doctors whom it could have.
func (s *Session) Review(held, reach oracle.Set) error {
	if cycle := findCycle(s.ledger.comparisons); cycle != nil {
		s.contradict(circular, cycle...)
	}
	s.reviewComparisons(held, reach)
	s.reviewValues(held, reach)
	return s.err
}

// reviewComparisons fails the session if held lost a comparison to a subset of reach.
func (s *Session) reviewComparisons(held, reach oracle.Set) {
	for _, comparison := range s.ledger.comparisons {
		if comparison.Answer.Order == 0 {
			continue
		}
		better := comparison.Query.A
		worse := comparison.Query.B
		if comparison.Answer.Order < 0 {
			better, worse = worse, better
		}
		if slices.Equal(worse, held) && better.Within(reach) {
			s.contradict(betterInReach, comparison.Query)
		}
	}
}

// reviewValues fails the session if a subset of reach was given a higher value than held.
func (s *Session) reviewValues(held, reach oracle.Set) {
	heldValue, valued := s.known[keyOf(valueQuery(held))]
	if !valued || s.err != nil {
		return
	}

	for _, set := range s.ledger.feasibleSets {
		if !set.Within(reach) {
			continue
		}
		value := s.known[keyOf(valueQuery(set))]
		if scoreOf(value).Compare(scoreOf(heldValue)) > 0 {
			s.contradict(betterInReach, valueQuery(set), valueQuery(held))
			return
		}
	}
}

// ChoseBetter reports whether the oracle, when it could have chosen held, ever chose a better subset of reach.
func (s *Session) ChoseBetter(held, reach oracle.Set) bool {
	return slices.ContainsFunc(s.ledger.choices, func(choice Entry) bool {
		among := choice.Query.A
		keep := choice.Query.B
		chosen := choice.Answer.Chosen
		if slices.Equal(chosen, held) || !held.Within(among) || !chosen.Within(reach) {
			return false
		}
		// Another choice may only tie with held, unless it gives up someone whom held has and who was to be kept on a tie.
		return s.Ties == oracle.NoTies || keep.Within(held) && !keep.Within(chosen)
	})
}
