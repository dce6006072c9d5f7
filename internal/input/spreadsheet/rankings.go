package spreadsheet

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// preference is one entry of a ranking. A lower key is better, and equal keys tie.
type preference struct {
	other  int
	key    float64
	row    int // where it was read, as indices of the table's rows and columns
	column int
}

type preferences []preference

// ranking returns a list as an instance has it, with ranks only if they are not 1, 2, 3 and so on.
func (list preferences) ranking(others *idList) (ranking []string, ranks []int32) {
	tied := false
	for i, p := range list {
		rank := int32(1)
		if i > 0 {
			rank = ranks[i-1] + 1
		}
		if i > 0 && p.key == list[i-1].key {
			rank = rank - 1
			tied = true
		}
		ranking = append(ranking, others.ids[p.other])
		ranks = append(ranks, rank)
	}
	if !tied {
		return ranking, nil
	}
	return ranking, ranks
}

// readRankings reads each owner's ranking of the others, in whichever layout the table has, if it has any.
func (r *reader) readRankings(t *table, owners, others *idList) (lists []preferences, found bool) {
	read := r.pairsReader(t, others)
	if read == nil {
		read = r.gridReader(t, others)
	}
	if read == nil {
		read = r.choicesReader(t, others)
	}
	lists = make([]preferences, len(owners.ids))
	for i, owner := range t.owners {
		if read != nil && owner >= 0 {
			lists[owner] = append(lists[owner], read(i)...)
		}
	}
	rankedBy := slices.Repeat([]int{-1}, len(others.ids))
	for owner, list := range lists {
		slices.SortStableFunc(list, func(a, b preference) int { return cmp.Compare(a.key, b.key) })
		lists[owner] = slices.DeleteFunc(list, func(p preference) bool {
			again := rankedBy[p.other] == owner
			rankedBy[p.other] = owner
			if again {
				r.warn(t.cellPlace(t.rows[p.row], p.column), invalid.Quote(others.ids[p.other])+" is ranked a second time; the first counts")
			}
			return again
		})
	}
	return lists, read != nil
}

// rowReader returns the preferences in a row of a table.
type rowReader func(row int) preferences
