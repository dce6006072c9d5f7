package spreadsheet

import (
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
)

// findPairs decides whether a table has a row for each pair, which a table with second submissions
// must not be taken for: its own ids repeat, and one other column holds the other side's.
func (r *reader) findPairs(t *table, others keySet) {
	owners := len(t.ids(t.subject))
	if owners == len(t.rows) {
		return
	}
	naming := slices.DeleteFunc(t.unused(func(c *column) bool { return share(c.sample, others.holds) >= 0.5 }), func(c int) bool { return c == t.subject })
	if texts := slices.DeleteFunc(slices.Clone(naming), func(c int) bool { return t.columns[c].numeric }); len(texts) > 0 {
		naming = texts
	}
	if len(naming) == 0 {
		return
	}
	first := &t.columns[naming[0]]
	numbered := slices.ContainsFunc(t.columns, func(c column) bool { return c.numeric && c.words.has(rankWords) && c.ordinal == 0 })
	many := 4*owners <= 3*len(t.rows) && clockOf(t) == nil
	if first.ordinal == 0 && (len(naming) == 1 && clockOf(t) == nil || numbered || many && len(t.columns) == 3) {
		t.object = naming[slices.IndexFunc(naming, func(c int) bool { return c == naming[len(naming)-1] || !t.columns[c].words.has(rankWords) })]
	}
}

// pairs reads a table with a row for each pair.
func (r *reader) pairs(t *table, others *roster) rowReader {
	if t.object < 0 {
		return nil
	}
	t.use(t.object, "a row for each pair, with the "+others.noun+" in")
	numbers := t.unused(func(c *column) bool { return c.isNumbers() && (c.words.has(rankWords) || c.words.has(scoreWords)) })
	if len(numbers) == 0 {
		numbers = t.unused((*column).isNumbers)
	}
	if len(numbers) > 1 {
		r.fail(t.name, "has a row for each pair, but both "+t.label(numbers[0])+" and "+t.label(numbers[1])+" could order them; delete one")
	}
	key := func(i int) (float64, bool) { return float64(i), true }
	if len(numbers) == 0 {
		r.repair(t.name, "has no column of ranks or scores, so the order of its rows is taken as best first")
	} else {
		c := numbers[0]
		sign := r.direction(t, numbers[:1], t.columns[numbers[0]].words, true)
		t.use(c, directions[sign]+" in")
		key = func(i int) (float64, bool) { return r.key(t, t.rows[i], c, sign) }
	}
	return func(i int) preferences {
		name := t.cell(t.rows[i], t.object)
		if trim(name) == "" {
			return nil // the way to list someone who ranks nobody
		}
		other := r.resolve(t, t.rows[i], t.object, name, others)
		k, acceptable := key(i)
		if len(numbers) > 0 && trim(t.cell(t.rows[i], numbers[0])) == "" {
			r.repair(t.at(t.rows[i], numbers[0]), "is blank, so "+invalid.Quote(name)+" is taken as unacceptable")
		}
		if other < 0 || !acceptable {
			return nil
		}
		return preferences{{other, k, i, t.object}}
	}
}
