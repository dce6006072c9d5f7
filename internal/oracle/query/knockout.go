package query

import "github.com/matchd/matchd/internal/oracle"

// knockout returns every best one of some entrants, in a round trip for each halving.
func knockout[T comparable](s *Session, entrants []T, set func(T) oracle.Set) []T {
	groups := make([][]T, len(entrants)) // of entrants who tie
	for i := range entrants {
		groups[i] = entrants[i : i+1 : i+1]
	}
	for len(groups) > 1 {
		for i := 0; i+1 < len(groups); i += 2 {
			s.want(comparing(set(groups[i][0]), set(groups[i+1][0])))
		}
		next := groups[:0]
		for i := 0; i < len(groups); i += 2 {
			best := groups[i]
			if i+1 < len(groups) {
				if order := s.compare(set(best[0]), set(groups[i+1][0])); order < 0 {
					best = groups[i+1]
				} else if order == 0 {
					best = append(best, groups[i+1]...)
				}
			}
			next = append(next, best)
		}
		groups = next
	}
	return groups[0]
}
