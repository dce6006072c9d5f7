package query

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// findCycle returns comparisons that no order over sets fits, or nil if there are none.
//
// It makes a graph in which sets that tie are one node, and each strict comparison is an edge from the
// winner to the loser. Some order fits the comparisons exactly if that graph has no cycle.
func findCycle(comparisons []Entry) []oracle.Query {
	nodes := tiedSets{index: map[key]int{}}
	for _, c := range comparisons {
		a := nodes.nodeOf(c.Query.A)
		b := nodes.nodeOf(c.Query.B)
		if c.Answer.Order == 0 {
			nodes.parent[a] = b
		}
	}

	var wins []win
	for _, c := range comparisons {
		a := nodes.nodeOf(c.Query.A)
		b := nodes.nodeOf(c.Query.B)
		if c.Answer.Order > 0 {
			wins = append(wins, win{winner: a, loser: b, query: c.Query})
		} else if c.Answer.Order < 0 {
			wins = append(wins, win{winner: b, loser: a, query: c.Query})
		}
	}

	// The evidence is the wins of a cycle, and the ties that made its nodes.
	var evidence []oracle.Query
	onCycle := map[int]bool{}
	for _, w := range cycleAmong(wins, len(nodes.parent)) {
		evidence = append(evidence, w.query)
		onCycle[w.loser] = true
	}
	for _, c := range comparisons {
		if c.Answer.Order == 0 && onCycle[nodes.nodeOf(c.Query.A)] {
			evidence = append(evidence, c.Query)
		}
	}
	return evidence
}

// tiedSets is a union-find that gives all the sets that tie with each other the same node.
type tiedSets struct {
	index  map[key]int // of each set in parent
	parent []int
}

// nodeOf returns a set's node. A set that has not been seen before gets a new one.
func (t *tiedSets) nodeOf(set oracle.Set) int {
	k := keyOf(verifyQuery(set))
	node, seen := t.index[k]
	if !seen {
		node = len(t.parent)
		t.index[k] = node
		t.parent = append(t.parent, node)
	}

	for t.parent[node] != node {
		t.parent[node] = t.parent[t.parent[node]]
		node = t.parent[node]
	}
	return node
}

// win is a strict comparison between two nodes.
type win struct {
	winner, loser int
	query         oracle.Query
}

// cycleAmong returns wins that form a cycle, or nil.
func cycleAmong(wins []win, nodes int) []win {
	defeats := defeatsAfterPeeling(wins, nodes)
	node := slices.IndexFunc(defeats, func(count int) bool { return count > 0 })
	if node < 0 {
		return nil
	}

	// Every node that remains lost to another that remains, so a walk from loser to winner must come
	// back to a node that it has visited.
	defeatOf := map[int]win{}
	for _, w := range wins {
		if defeats[w.winner] > 0 {
			defeatOf[w.loser] = w
		}
	}
	var walk []win
	visitedAt := map[int]int{}
	for {
		if start, visited := visitedAt[node]; visited {
			return walk[start:]
		}
		visitedAt[node] = len(walk)
		walk = append(walk, defeatOf[node])
		node = defeatOf[node].winner
	}
}

// defeatsAfterPeeling removes unbeaten nodes, with their wins, for as long as there are any. It returns
// the defeats that each node has left. A node that has some lies on a cycle or below one.
func defeatsAfterPeeling(wins []win, nodes int) []int {
	defeats := make([]int, nodes)
	losersTo := make([][]int, nodes)
	for _, w := range wins {
		defeats[w.loser]++
		losersTo[w.winner] = append(losersTo[w.winner], w.loser)
	}

	var unbeaten []int
	for node, count := range defeats {
		if count == 0 {
			unbeaten = append(unbeaten, node)
		}
	}
	for len(unbeaten) > 0 {
		node := unbeaten[0]
		unbeaten = unbeaten[1:]
		for _, loser := range losersTo[node] {
			defeats[loser]--
			if defeats[loser] == 0 {
				unbeaten = append(unbeaten, loser)
			}
		}
	}
	return defeats
}
