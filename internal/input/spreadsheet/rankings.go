package spreadsheet

import (
	"cmp"
	"slices"
)

// preference is one entry of a ranking.
type preference struct {
	other int     // who is ranked
	key   float64 // a lower key is better, and equal keys tie

	// These say where it was read, as indices into the table's rows and columns.
	row    int
	column int
}

type preferences []preference

// rowReader returns the preferences in the row of a table at an index. Each layout has its own.
type rowReader func(i int) preferences

// readRankings reads each owner's ranking of the others, best first, and reports whether the table has rankings at all.
func (r *reader) readRankings(t *table, owners, others *idList) (lists []preferences, found bool) {
	lists = make([]preferences, len(owners.ids))
	readRow := r.findLayout(t, others)
	if readRow == nil {
		return lists, false
	}

	for i, owner := range t.owners {
		if owner != nobody {
			lists[owner] = append(lists[owner], readRow(i)...)
		}
	}
	for _, list := range lists {
		slices.SortStableFunc(list, func(a, b preference) int { return cmp.Compare(a.key, b.key) })
	}
	r.dropRepeats(t, lists, others)
	return lists, true
}

// findLayout returns a reader for the first layout that a table has, or nil if it has none.
func (r *reader) findLayout(t *table, others *idList) rowReader {
	if t.hasPairs() {
		return r.pairsReader(t, others)
	}

	readRow := r.gridReader(t, others)
	if readRow != nil {
		return readRow
	}
	return r.choicesReader(t, others)
}

// dropRepeats leaves only the best entry for anyone whom a sorted list ranks more than once.
func (r *reader) dropRepeats(t *table, lists []preferences, others *idList) {
	lastRankedBy := slices.Repeat([]int{nobody}, len(others.ids))
	for owner, list := range lists {
		kept := list[:0]
		for _, entry := range list {
			if lastRankedBy[entry.other] == owner {
				r.warn(t.cellPlace(t.rows[entry.row], entry.column), others.quote(entry.other)+" is ranked a second time; the first counts")
				continue
			}
			lastRankedBy[entry.other] = owner
			kept = append(kept, entry)
		}
		lists[owner] = kept
	}
}

// ranking returns a sorted list as an instance has it, with ranks only if there are ties.
func (list preferences) ranking(others *idList) (ids []string, ranks []int32) {
	var rank int32
	hasTies := false
	for i, entry := range list {
		if i > 0 && entry.key == list[i-1].key {
			hasTies = true
		} else {
			rank++
		}
		ids = append(ids, others.ids[entry.other])
		ranks = append(ranks, rank)
	}

	if !hasTies {
		return ids, nil
	}
	return ids, ranks
}
