package spreadsheet

import (
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// findPairColumn decides whether a table has a row for each pair, which a table with second submissions
// must not be taken for: its own ids repeat, and one other column holds the other side's.
func (r *reader) findPairColumn(t *table, others idSet) {
	owners := len(t.idsIn(t.idColumn))
	if owners == len(t.rows) {
		return
	}
	naming := slices.DeleteFunc(t.unusedWhere(func(c *column) bool { return fractionOf(c.sample, others.holds) >= 0.5 }), func(c int) bool { return c == t.idColumn })
	if texts := slices.DeleteFunc(slices.Clone(naming), func(c int) bool { return t.columns[c].numeric }); len(texts) > 0 {
		naming = texts
	}
	if len(naming) == 0 {
		return
	}
	first := &t.columns[naming[0]]
	numbered := slices.ContainsFunc(t.columns, func(c column) bool { return c.numeric && c.words.has(rankWords) && c.ordinal == 0 })
	many := 4*owners <= 3*len(t.rows) && findTimeColumn(t) == nil
	if first.ordinal == 0 && (len(naming) == 1 && findTimeColumn(t) == nil || numbered || many && len(t.columns) == 3) {
		t.pairColumn = naming[slices.IndexFunc(naming, func(c int) bool { return c == naming[len(naming)-1] || !t.columns[c].words.has(rankWords) })]
	}
}

// pairsReader reads a table with a row for each pair.
func (r *reader) pairsReader(t *table, others *idList) rowReader {
	if t.pairColumn < 0 {
		return nil
	}
	t.use(t.pairColumn, "a row for each pair, with the "+others.noun+" in")
	numbers := t.unusedWhere(func(c *column) bool {
		return c.isMostlyNumbers() && (c.words.has(rankWords) || c.words.has(scoreWords))
	})
	if len(numbers) == 0 {
		numbers = t.unusedWhere((*column).isMostlyNumbers)
	}
	if len(numbers) > 1 {
		r.fail(t.name, "has a row for each pair, but both "+t.label(numbers[0])+" and "+t.label(numbers[1])+" could order them; delete one")
	}
	key := func(i int) (float64, bool) { return float64(i), true }
	if len(numbers) == 0 {
		r.warn(t.name, "has no column of ranks or scores, so the order of its rows is taken as best first")
	} else {
		c := numbers[0]
		sign := r.findDirection(t, numbers[:1], t.columns[numbers[0]].words, true)
		t.use(c, directions[sign]+" in")
		key = func(i int) (float64, bool) { return r.readKey(t, t.rows[i], c, sign) }
	}
	return func(i int) preferences {
		name := t.cell(t.rows[i], t.pairColumn)
		if trim(name) == "" {
			return nil // the way to list someone who ranks nobody
		}
		other := r.resolve(t, t.rows[i], t.pairColumn, name, others)
		k, acceptable := key(i)
		if len(numbers) > 0 && trim(t.cell(t.rows[i], numbers[0])) == "" {
			r.warn(t.cellPlace(t.rows[i], numbers[0]), "is blank, so "+invalid.Quote(name)+" is taken as unacceptable")
		}
		if other < 0 || !acceptable {
			return nil
		}
		return preferences{{other, k, i, t.pairColumn}}
	}
}
