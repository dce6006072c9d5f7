package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// findCycle returns comparisons that no order fits, or nil. It merges sets that tie, and then peels
// off every set that nothing left beats; whatever remains lies on or below a cycle.
func findCycle(compared []Entry) []oracle.Query {
	var tiedWith []int // a union-find
	index := map[key]int{}
	find := func(set oracle.Set) int {
		k := keyOf(verifyQuery(set))
		node, seen := index[k]
		if !seen {
			node = len(tiedWith)
			index[k] = node
			tiedWith = append(tiedWith, node)
		}
		for ; tiedWith[node] != node; node = tiedWith[node] {
			tiedWith[node] = tiedWith[tiedWith[node]]
		}
		return node
	}
	for _, e := range compared {
		if a, b := find(e.Query.A), find(e.Query.B); e.Answer.Order == 0 {
			tiedWith[a] = b
		}
	}
	var wins []win
	for _, e := range compared {
		if a, b := find(e.Query.A), find(e.Query.B); e.Answer.Order > 0 {
			wins = append(wins, win{a, b, e.Query})
		} else if e.Answer.Order < 0 {
			wins = append(wins, win{b, a, e.Query})
		}
	}
	var queries []oracle.Query
	onCycle := map[int]bool{}
	for _, w := range cycleOf(wins, len(tiedWith)) {
		queries = append(queries, w.query)
		onCycle[w.loser] = true
	}
	for _, e := range compared {
		if e.Answer.Order == 0 && onCycle[find(e.Query.A)] {
			queries = append(queries, e.Query)
		}
	}
	return queries
}

type win struct {
	winner, loser int
	query         oracle.Query
}

func cycleOf(wins []win, nodes int) []win {
	defeats := make([]int, nodes)
	beaten := make([][]int, nodes)
	for _, w := range wins {
		defeats[w.loser]++
		beaten[w.winner] = append(beaten[w.winner], w.loser)
	}
	var unbeaten []int
	for node, n := range defeats {
		if n == 0 {
			unbeaten = append(unbeaten, node)
		}
	}
	for ; len(unbeaten) > 0; unbeaten = unbeaten[1:] {
		for _, loser := range beaten[unbeaten[0]] {
			defeats[loser]--
			if defeats[loser] == 0 {
				unbeaten = append(unbeaten, loser)
			}
		}
	}
	node := slices.IndexFunc(defeats, func(n int) bool { return n > 0 })
	if node < 0 {
		return nil
	}
	lostTo := map[int]win{}
	for _, w := range wins {
		if defeats[w.winner] > 0 {
			lostTo[w.loser] = w
		}
	}
	var walk []win
	for step := map[int]int{}; ; node = lostTo[node].winner {
		if first, seen := step[node]; seen {
			return walk[first:]
		}
		step[node] = len(walk)
		walk = append(walk, lostTo[node])
	}
}
