package oracle

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Row is a set in a table.
type Row struct {
	Set  Set
	Rank int64 // lower is better
}

// Table is an oracle that lists its feasible sets.
type Table struct {
	size int
	rows []Row // best first, with the empty set
	rank map[string]int64
}

// NewTable returns the table of the given distinct rows, best first. The empty set, unless listed, comes last.
func NewTable(size int, rows []Row) *Table {
	if !slices.ContainsFunc(rows, func(r Row) bool { return len(r.Set) == 0 }) {
		rows = append(rows, Row{Rank: math.MaxInt64 - 1})
	}
	t := &Table{size: size, rows: rows, rank: make(map[string]int64, len(rows))}
	for _, row := range rows {
		t.rank[row.Set.Key()] = row.Rank
	}
	return t
}

// Size implements Preference.
func (t *Table) Size() int { return t.size }

// Rows returns the listed sets and the empty one, best first.
func (t *Table) Rows() []Row { return t.rows }

// Feasible implements Preference.
func (t *Table) Feasible(set Set) bool { return t.rankOf(set) != math.MaxInt64 }

// Compare implements Preference.
func (t *Table) Compare(a, b Set) int { return cmp.Compare(t.rankOf(b), t.rankOf(a)) }

func (t *Table) rankOf(set Set) int64 {
	if rank, listed := t.rank[set.Key()]; listed {
		return rank
	}
	return math.MaxInt64
}

// Verify implements Preference.
func (t *Table) Verify(_ context.Context, set Set) bool {
	return t.Feasible(set) && t.Compare(set, t.AllBest(set)[0]) == 0
}

// AllBest returns every best subset of among. There is always one.
func (t *Table) AllBest(among Set) []Set {
	var best []Set
	var rank int64
	for _, row := range t.rows {
		if best != nil && row.Rank != rank {
			break
		}
		if row.Set.Within(among) {
			best = append(best, row.Set)
			rank = row.Rank
		}
	}
	return best
}

// Best implements Preference. It takes one pass over the table, so it is always exact.
func (t *Table) Best(among, keep Set, _ *Work) Choice {
	all := t.AllBest(among)
	best := slices.MaxFunc(all, func(a, b Set) int { return Settle(a, b, keep) })
	return Choice{Set: best, Exact: true, Settled: true, Tied: len(all) > 1}
}
