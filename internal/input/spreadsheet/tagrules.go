package spreadsheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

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
func (r *reader) readTagRules(t *table, tables tableRoles, oracles []*pb.Ranked) {
	doctors := tables.doctors
	add := func(h int, kind words, tag string, n *int32) {
		oracle := oracles[h]
		// A table with a row for each pair repeats its rules.
		if kind.has(reserveWords) && !slices.ContainsFunc(oracle.GetReserves(), func(r *pb.Reserve) bool { return r.GetTag() == tag }) {
			oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: tag, Seats: n})
		} else if kind.has(quotaWords) && !slices.ContainsFunc(oracle.GetQuotas(), func(q *pb.Quota) bool { return q.GetTag() == tag }) {
			oracle.Quotas = append(oracle.Quotas, &pb.Quota{Tag: tag, Max: n})
		}
	}
	named := t.columnHeaded(r.options.GetCapacityColumn())
	// Where nothing else gives the seats, "Group limit" does, and is no rule on a tag "Group".
	seated := named >= 0 || t != cmp.Or(tables.capacities, t) || len(t.unusedWhere(func(c *column) bool { return c.words.has(capacityWords) })) > 0
	for _, c := range t.unusedWhere(func(*column) bool { return true }) {
		column := &t.columns[c]
		kind, tag := ruleOf(column.header)
		w := wordsOf(tag)
		isTag := kind != nil && (doctors.mentions.holds(tag) || doctors.columnHeaded(tag) >= 0 && doctors.columnHeaded(tag) != doctors.idColumn)
		mayBeTag := kind != nil && w.side() == 0 && !w.has(capacityWords) && !w.has(maybeCapacityWords) && !w.has(minimumWords)
		switch {
		case c == named:
		case !isTag && mayBeTag && seated && kind.has(vocabulary{"max", "maximum"}):
			r.warn(t.cellPlace(t.header, c), t.label(c)+" looks like a quota, but no doctor has the tag "+invalid.Quote(tag)+"; it is skipped")
		case isTag || mayBeTag && (seated || kind.has(reserveWords)):
			t.use(c, "a rule on the tag "+invalid.Quote(tag)+" from")
			t.eachFilled(c, func(h int, row row, cell string) { add(h, kind, tag, new(r.readSeatCount(t.cellPlace(row, c), cell))) })
		case len(column.words) == 1 && (column.words.has(reserveWords) || column.words.has(quotaWords) && !column.isMostlyNumbers()):
			t.use(c, "rules on tags from")
			t.eachFilled(c, func(h int, row row, cell string) {
				for rule := range strings.FieldsFuncSeq(trim(cell), isTagMark) {
					if parts := ruleInCell.FindStringSubmatch(rule); parts != nil {
						add(h, column.words, parts[1], new(r.readSeatCount(t.cellPlace(row, c), parts[2])))
					} else {
						r.fail(t.cellPlace(row, c), invalid.Quote(rule)+` must be a tag and a number, such as "rural: 2"`)
					}
				}
			})
		}
	}
}
