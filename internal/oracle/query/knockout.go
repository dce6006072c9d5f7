package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// knockout returns every entrant whose set is best. Each round halves the field in one round trip.
func knockout[Entrant int32 | uint64](s *Session, entrants []Entrant, setOf func(Entrant) oracle.Set) []Entrant {
	// Entrants who tie go on together as a team, for which the first of them plays.
	teams := make([][]Entrant, len(entrants))
	for i := range entrants {
		teams[i] = slices.Clip(entrants[i : i+1])
	}

	for len(teams) > 1 {
		for i := 0; i+1 < len(teams); i += 2 {
			s.enqueue(compareQuery(setOf(teams[i][0]), setOf(teams[i+1][0])))
		}

		winners := teams[:0]
		for i := 0; i < len(teams); i += 2 {
			winner := teams[i] // The last team goes through if it has no opponent.
			if i+1 < len(teams) {
				opponent := teams[i+1]
				order := s.compare(setOf(winner[0]), setOf(opponent[0]))
				if order < 0 {
					winner = opponent
				} else if order == 0 {
					winner = append(winner, opponent...)
				}
			}
			winners = append(winners, winner)
		}
		teams = winners
	}
	return teams[0]
}

// orderByKnockout plays doctors off singly, and returns them with those who went furthest first.
//
// The order is only a guess at who will be chosen, and decides nothing. It costs a comparison for each
// doctor, and leaves insertion few late winners, each of whom costs round trips and a retry.
func (s *Session) orderByKnockout(doctors []int32) []int32 {
	if len(doctors) == 1 {
		return doctors
	}
	for i := 0; i+1 < len(doctors); i += 2 {
		s.enqueue(compareQuery(oracle.Set{doctors[i]}, oracle.Set{doctors[i+1]}))
	}

	var winners []int32
	loserTo := make(map[int32]int32, len(doctors)/2)
	for i := 0; i < len(doctors); i += 2 {
		winner := doctors[i] // The last doctor goes through if they have no opponent.
		if i+1 < len(doctors) {
			loser := doctors[i+1]
			if s.compare(oracle.Set{winner}, oracle.Set{loser}) < 0 {
				winner, loser = loser, winner
			}
			loserTo[winner] = loser
		}
		winners = append(winners, winner)
	}

	// The losers of this round follow all the winners, in the order of those who beat them.
	winners = s.orderByKnockout(winners)
	var losers []int32
	for _, winner := range winners {
		if loser, played := loserTo[winner]; played {
			losers = append(losers, loser)
		}
	}
	return append(winners, losers...)
}
