package tables

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/invalid"
)

// readSeats reads the hospitals' capacities, quotas and reserves.
func (r *reader) readSeats(c cast, oracles []*pb.Ranked, hospitals *roster) {
	found := false
	for _, t := range c.all()[1:] {
		r.readTagRules(t, c.doctors, oracles)
		for _, minimum := range t.unused(func(c *column) bool { return c.whole && c.words.has(minimumWords) }) {
			t.columns[minimum].used = true
			r.repair(t.at(t.header, minimum), t.label(minimum)+" looks like a least number of doctors, which a stable matching cannot promise; it is skipped")
		}
		if column := r.capacityColumn(t, c, t == cmp.Or(c.capacities, c.hospitals)); column >= 0 {
			found = true
			t.use(column, "seats from")
			t.eachFilled(column, func(h int, row row, cell string) { oracles[h].Capacity = r.count(t.at(row, column), cell) })
		}
	}
	seated := cmp.Or(c.capacities, c.hospitals)
	for h, oracle := range oracles {
		switch i := slices.Index(seated.owners, h); {
		case oracle.Capacity != nil:
		case r.options != nil && r.options.DefaultCapacity != nil:
			oracle.Capacity = new(r.options.GetDefaultCapacity())
		case !found:
			r.fail(seated.name, "has no column of seats; name it (--capacity-column), give a table of them (--capacities), or one number for all (--default-capacity)")
			return
		case i >= 0:
			r.fail(seated.rowName(seated.rows[i]), "gives no seats for "+invalid.Quote(hospitals.ids[h])+"; write 0 if it takes nobody")
		default:
			r.fail(seated.name, "has no row for "+invalid.Quote(hospitals.ids[h])+invalid.Suggest(hospitals.ids[h], slices.Values(seated.columns[seated.subject].sample)))
		}
	}
}

// eachFilled calls f for each cell of a column that is not blank, in a row that counts.
func (t *table) eachFilled(c int, f func(owner int, row row, cell string)) {
	for i, owner := range t.owners {
		if cell := t.cell(t.rows[i], c); owner >= 0 && trim(cell) != "" {
			f(owner, t.rows[i], cell)
		}
	}
}

// capacityColumn returns a table's column of seats, or -1. If the table must have one, its shape may decide.
func (r *reader) capacityColumn(t *table, c cast, needed bool) int {
	if named := t.named(r.options.GetCapacityColumn()); named >= 0 {
		return named
	}
	doctors := c.doctors.ids(c.doctors.subject)
	tests := []func(*column) bool{
		func(c *column) bool { return c.words.has(capacityWords) && c.isNumbers() },
		func(c *column) bool { return c.words.has(maybeCapacity) && c.isNumbers() && needed },
		func(c *column) bool {
			_, option := splitOption(c.header)
			return needed && c.numeric && !c.dateLike && t.object < 0 && !c.words.has(choiceWords) && !doctors.holds(option) &&
				(r.options == nil || r.options.DefaultCapacity == nil)
		},
	}
	for i, test := range tests {
		found := t.unused(test)
		// Where the doctors' ids are numbers too, the seats are the column before the choices.
		if i == 2 && len(found) > 1 && !slices.ContainsFunc(found[1:], func(c int) bool { return share(t.columns[c].sample, doctors.holds) < 0.5 }) {
			if shape(t.columns[found[0]].header) == shape(t.columns[found[1]].header) && t.header.number > 0 {
				return -1
			}
			r.repair(t.at(t.header, found[0]), t.label(found[0])+" is taken as the seats, and not as the first choice; name it (--capacity-column) to confirm")
			found = found[:1]
		}
		if len(found) > 1 {
			r.fail(t.name, "both "+t.label(found[0])+" and "+t.label(found[1])+" could be the seats; name one (--capacity-column)")
		}
		if len(found) > 0 {
			return found[0]
		}
	}
	return -1
}

var (
	// These part "quota: rural" and "Rural reserve" into the rule and the tag.
	ruleFirst  = regexp.MustCompile(`^(\pL+)(?: seats| for| seats for)?[\s:_.(\[-]+(.+?)[)\]]?$`)
	ruleLast   = regexp.MustCompile(`^(.+?)[\s:_.(-]+(\pL+)(?: seats)?\)?$`)
	ruleInCell = regexp.MustCompile(`^\s*(.+?)\s*[:=]\s*(\S+)\s*$`)
)

// ruleOf returns the word for the kind of rule that a header names, and its tag, if it names both.
func ruleOf(header string) (kind words, tag string) {
	isRule := func(w words) bool { return w.has(quotaWords) || w.has(reserveWords) }
	if parts := ruleFirst.FindStringSubmatch(header); parts != nil && isRule(wordsOf(parts[1])) {
		return wordsOf(parts[1]), parts[2]
	}
	if parts := ruleLast.FindStringSubmatch(header); parts != nil && isRule(wordsOf(parts[2])) {
		return wordsOf(parts[2]), parts[1]
	}
	return nil, ""
}

// readTagRules reads columns such as "quota rural", and columns "quotas" and "reserves" with cells such as "rural: 2; veteran: 1".
func (r *reader) readTagRules(t, doctors *table, oracles []*pb.Ranked) {
	add := func(h int, kind words, tag string, n *int32) {
		oracle := oracles[h]
		// A table with a row for each pair repeats its rules.
		if kind.has(reserveWords) && !slices.ContainsFunc(oracle.GetReserves(), func(r *pb.Reserve) bool { return r.GetTag() == tag }) {
			oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: tag, Seats: n})
		} else if kind.has(quotaWords) && !slices.ContainsFunc(oracle.GetQuotas(), func(q *pb.Quota) bool { return q.GetTag() == tag }) {
			oracle.Quotas = append(oracle.Quotas, &pb.Quota{Tag: tag, Max: n})
		}
	}
	for _, c := range t.unused(func(c *column) bool { return fold(c.header) != fold(r.options.GetCapacityColumn()) }) {
		column := &t.columns[c]
		kind, tag := ruleOf(column.header)
		isTag := doctors.tokens.holds(tag) || doctors.named(tag) >= 0
		w := wordsOf(tag)
		switch {
		case kind != nil && (isTag || w.side() == 0 && !w.has(capacityWords) && !w.has(maybeCapacity) && !w.has(minimumWords) && !kind.has(vocabulary{"max", "maximum"})):
			t.use(c, "a rule on the tag "+invalid.Quote(tag)+" from")
			t.eachFilled(c, func(h int, row row, cell string) { add(h, kind, tag, r.count(t.at(row, c), cell)) })
		case len(column.words) == 1 && (column.words.has(reserveWords) || column.words.has(quotaWords) && !column.isNumbers()):
			t.use(c, "rules on tags from")
			t.eachFilled(c, func(h int, row row, cell string) {
				for rule := range strings.FieldsFuncSeq(trim(cell), isTagMark) {
					if parts := ruleInCell.FindStringSubmatch(rule); parts != nil {
						add(h, column.words, parts[1], r.count(t.at(row, c), parts[2]))
					} else {
						r.fail(t.at(row, c), invalid.Quote(rule)+` must be a tag and a number, such as "rural: 2"`)
					}
				}
			})
		}
	}
}
