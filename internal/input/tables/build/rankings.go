package build

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/problem"
)

// preference is one entry of a ranking.
type preference struct {
	other    int     // who is ranked
	key      float64 // a lower key is better, and equal keys tie
	contract string
	// blanksBefore counts the numbered choices that were left blank above it, which keep their ranks.
	blanksBefore int32

	// These say where it was read, as indices into the table's rows and columns.
	row    int
	column int
	origin origin
}

type preferences []preference

// rowReader returns the preferences in the row of a table at an index. Each form of ranking has its own.
type rowReader func(i int) preferences

// rankings holds each of some owners' ranking, best first.
type rankings struct {
	lists []preferences
	// source is the table that gave each one's, or nil if none did.
	source []*layout.Table
}

// readRankings reads the rankings in the tables with some subject. The owners for whom mayRepeat holds may rank someone twice.
func (b *builder) readRankings(s layout.Subject, owners, others *layout.IDList, mayRepeat func(owner int) bool) rankings {
	all := rankings{lists: make([]preferences, len(owners.IDs)), source: make([]*layout.Table, len(owners.IDs))}
	for _, t := range b.TablesAbout(s) {
		readRow := b.rowReaderOf(t, others)
		if readRow == nil {
			continue
		}
		for i, owner := range t.Owners {
			if owner != layout.Nobody && b.claim(&all, owner, t, t.Rows[i]) {
				all.lists[owner] = append(all.lists[owner], readRow(i)...)
			}
		}
	}
	b.finishRankings(all, others, mayRepeat)
	return all
}

// claim makes a table the source of an owner's ranking, unless another is.
func (b *builder) claim(all *rankings, owner int, t *layout.Table, row load.Row) bool {
	if earlier := all.source[owner]; earlier != nil && earlier != t {
		b.Fail(t.RowPlace(row), problem.Duplicate.Says("gives a second ranking, beside the one in {table}; delete one", earlier.Name))
		return false
	}
	all.source[owner] = t
	return true
}

// rowReaderOf returns a reader for a table's rankings, or nil if it has none.
func (b *builder) rowReaderOf(t *layout.Table, others *layout.IDList) rowReader {
	switch {
	case t.HasPairs():
		return b.pairsReader(t, others)
	case t.Has(layout.UseGrid):
		return b.gridReader(t, others)
	case t.Has(layout.UseChoices, layout.UseTiers):
		return b.choicesReader(t, others)
	default:
		return nil
	}
}

func never(int) bool { return false }

// finishRankings sorts each list, and leaves only the best entry for anyone whom it ranks more than once.
func (b *builder) finishRankings(all rankings, others *layout.IDList, mayRepeat func(owner int) bool) {
	lastRankedBy := slices.Repeat([]int{layout.Nobody}, len(others.IDs))
	var entries, repeats int
	var repeating *layout.Table
	for owner, list := range all.lists {
		entries += len(list)
		slices.SortStableFunc(list, func(a, b preference) int { return cmp.Compare(a.key, b.key) })
		if mayRepeat(owner) {
			continue
		}
		t := all.source[owner]
		kept := list[:0]
		for _, entry := range list {
			isSame := func(earlier preference) bool {
				return earlier.other == entry.other && earlier.contract == entry.contract
			}
			if lastRankedBy[entry.other] == owner && (len(b.contractIn) == 0 || slices.ContainsFunc(kept, isSame)) {
				b.Warn(t.CellPlace(t.Rows[entry.row], entry.column),
					problem.Duplicate.Says(`"{id}" is ranked a second time; the first counts`, others.IDs[entry.other]))
				repeats++
				repeating = t
				continue
			}
			lastRankedBy[entry.other] = owner
			kept = append(kept, entry)
		}
		all.lists[owner] = kept
	}

	// People repeat a name to fill a form, but a table of pairs that does is several rankings.
	const fewRepeats = 4
	if repeats > fewRepeats && 4*repeats > entries && repeating.HasPairs() {
		b.doubt(repeating, problem.RepeatedPairs.Says("has {count} rows for a pair that another row has too, so it may hold several rankings",
			fmt.Sprint(repeats)),
			"; keep the rows of one, or if each pair's best row is to count, keep the layout "+layout.InLayout, problem.Confirm())
	}
}

// others returns whom a list ranks, each once.
func (list preferences) others() []int {
	others := make([]int, len(list))
	for i, entry := range list {
		others[i] = entry.other
	}
	slices.Sort(others)
	return slices.Compact(others)
}

// ranking returns a sorted list as an instance has it, with ranks only if there are ties or gaps.
func (list preferences) ranking(others *layout.IDList) (ids []string, ranks []int32) {
	var rank int32
	hasTies := false
	for i, entry := range list {
		if i > 0 && entry.key == list[i-1].key {
			hasTies = true
		} else {
			rank++
		}
		ids = append(ids, others.IDs[entry.other])
		ranks = append(ranks, rank+entry.blanksBefore)
	}

	if !hasTies && (len(list) == 0 || list[len(list)-1].blanksBefore == 0) {
		return ids, nil
	}
	return ids, ranks
}
