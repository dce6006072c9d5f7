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
			s.enqueue(compareQuery(set(groups[i][0]), set(groups[i+1][0])))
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

// orderByKnockout plays the newcomers off singly, and returns them with those who went furthest first. That
// costs a comparison each, and leaves few late winners, each of whom costs round trips and a retry.
func (d *descent) orderByKnockout(newcomers []int32) []int32 {
	if len(newcomers) == 1 {
		return newcomers
	}
	for i := 0; i+1 < len(newcomers); i += 2 {
		d.enqueue(compareQuery(oracle.Set{newcomers[i]}, oracle.Set{newcomers[i+1]}))
	}
	var winners []int32
	beat := make(map[int32]int32, len(newcomers)/2)
	for i := 0; i < len(newcomers); i += 2 {
		winner := newcomers[i]
		if i+1 < len(newcomers) {
			loser := newcomers[i+1]
			if d.compare(oracle.Set{winner}, oracle.Set{loser}) < 0 {
				winner, loser = loser, winner
			}
			beat[winner] = loser
		}
		winners = append(winners, winner)
	}
	order := d.orderByKnockout(winners)
	for _, winner := range order {
		if loser, played := beat[winner]; played {
			order = append(order, loser)
		}
	}
	return order
}
