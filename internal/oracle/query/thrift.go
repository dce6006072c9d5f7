package query

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Thrift says which ways of asking less insertion may use. A stored match replays with those that it began with.
type Thrift struct {
	// Screens rejects a weak doctor for one query, if the oracle gives submodular values. See screen.go.
	Screens bool
	// Windows makes rejections that outlast declines, for when hospitals propose. See windows.go.
	Windows bool
}

// guide is a guess at the order in which a hospital wants its doctors, from what each is worth alone. It decides
// only what is asked, and never who is chosen.
type guide struct {
	Thrift
	// lineUp is the doctors who have not declined, best first, and place gives each one's place in it. Only windows use them.
	lineUp []int32
	place  map[int32]int
	// These count the windows that have rejected a doctor, and those that have not.
	hits, misses int
}

// newGuide returns nil if no way of asking less suits the oracle.
func newGuide(s *Session, thrift Thrift) *guide {
	thrift.Screens = thrift.Screens && s.Submodular && s.Answers[oracle.Value]
	thrift.Windows = thrift.Windows && !thrift.Screens
	if thrift == (Thrift{}) {
		return nil
	}
	return &guide{Thrift: thrift}
}

// order returns some newcomers in the order in which to try them.
func (g *guide) order(s *Session, newcomers oracle.Set) []int32 {
	switch {
	case g != nil && g.Screens:
		return s.sortByValue(newcomers)
	case g != nil && g.lineUp != nil:
		return slices.SortedFunc(slices.Values(newcomers), func(a, b int32) int { return cmp.Compare(g.place[a], g.place[b]) })
	default:
		return scrambled(newcomers)
	}
}

// sortByValue asks what each doctor is worth alone, in one batch, and returns them best first.
func (s *Session) sortByValue(doctors oracle.Set) []int32 {
	for _, doctor := range doctors {
		s.enqueue(valueQuery(oracle.Set{doctor}))
	}
	s.enqueue(valueQuery(nil))
	scores := make(map[int32]oracle.Score, len(doctors))
	for _, doctor := range doctors {
		scores[doctor] = scoreOf(s.answer(valueQuery(oracle.Set{doctor})))
	}
	return slices.SortedStableFunc(slices.Values(doctors), func(a, b int32) int { return scores[b].Compare(scores[a]) })
}

// sortByComparing returns doctors best first, by quicksort. All the parts of one level share a round trip.
func (s *Session) sortByComparing(doctors oracle.Set) []int32 {
	parts := [][]int32{scrambled(doctors)}
	for len(parts) < len(doctors) && s.canContinue() {
		for _, part := range parts {
			for _, doctor := range part[1:] {
				s.enqueue(compareQuery(oracle.Set{doctor}, oracle.Set{part[0]}))
			}
		}
		var smaller [][]int32
		for _, part := range parts {
			var better, worse []int32
			for _, doctor := range part[1:] {
				if s.prefers(oracle.Set{doctor}, oracle.Set{part[0]}) {
					better = append(better, doctor)
				} else {
					worse = append(worse, doctor)
				}
			}
			smaller = append(smaller, better, part[:1], worse)
		}
		parts = slices.DeleteFunc(smaller, func(part []int32) bool { return len(part) == 0 })
	}
	return slices.Concat(parts...)
}
