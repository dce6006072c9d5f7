package spreadsheet

import (
	"regexp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

var (
	// ruleThenTag parts a header such as "quota: rural" or "Reserved seats for rural".
	ruleThenTag = regexp.MustCompile(`^(\pL+)(?: seats| for| seats for)?[\s:_.(\[-]+(.+?)[)\]]?$`)
	// tagThenRule parts a header such as "Rural reserve" or "rural (max)".
	tagThenRule = regexp.MustCompile(`^(.+?)[\s:_.(-]+(\pL+)(?: seats)?\)?$`)
	// tagThenSeats parts a rule in a cell, such as "rural: 2".
	tagThenSeats = regexp.MustCompile(`^\s*(.+?)\s*[:=]\s*(\S+)\s*$`)
)

// tagRule is a quota or a reserve, apart from its number of seats.
type tagRule struct {
	words words // these say which of the two it is
	tag   string
}

// parseRuleHeader returns the rule that a header names, if it names both a kind of rule and a tag.
func parseRuleHeader(header string) (tagRule, bool) {
	namesRule := func(text string) bool {
		textWords := wordsOf(text)
		return textWords.has(quotaWords) || textWords.has(reserveWords)
	}
	if match := ruleThenTag.FindStringSubmatch(header); match != nil && namesRule(match[1]) {
		return tagRule{words: wordsOf(match[1]), tag: match[2]}, true
	}
	if match := tagThenRule.FindStringSubmatch(header); match != nil && namesRule(match[2]) {
		return tagRule{words: wordsOf(match[2]), tag: match[1]}, true
	}
	return tagRule{}, false
}

// addTo gives a hospital a rule, unless it has it already: a table with a row for each pair repeats its rules.
func (rule tagRule) addTo(oracle *pb.Ranked, seats int32) {
	hasReserve := slices.ContainsFunc(oracle.GetReserves(), func(reserve *pb.Reserve) bool { return reserve.GetTag() == rule.tag })
	hasQuota := slices.ContainsFunc(oracle.GetQuotas(), func(quota *pb.Quota) bool { return quota.GetTag() == rule.tag })
	switch {
	case rule.words.has(reserveWords) && !hasReserve:
		oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: rule.tag, Seats: &seats})
	case rule.words.has(quotaWords) && !hasQuota:
		oracle.Quotas = append(oracle.Quotas, &pb.Quota{Tag: rule.tag, Max: &seats})
	}
}

// readTagRules reads columns such as "quota rural", and columns "quotas" and "reserves" with cells such as "rural: 2; veteran: 1".
func (r *reader) readTagRules(t *table, roles tableRoles, oracles []*pb.Ranked) {
	// Where nothing else gives the seats, "Group limit" does, and is no rule on a tag "Group".
	capacityColumn := t.columnHeaded(r.options.GetCapacityColumn())
	headedLikeSeats := t.unusedWhere(func(col *column) bool { return col.words.has(capacityWords) })
	seatsGiven := capacityColumn != noColumn || len(headedLikeSeats) > 0 || t != roles.seatsTable()

	for _, c := range t.unusedColumns() {
		if c == capacityColumn {
			continue
		}

		rule, isRule := parseRuleHeader(t.columns[c].header)
		knownTag := isRule && roles.doctors.mentionsTag(rule.tag)
		possibleTag := isRule && couldBeTag(rule.tag)
		switch {
		case knownTag:
			r.readRuleColumn(t, c, rule, oracles)
		case possibleTag && seatsGiven && rule.words.has(maximumWords):
			r.warn(t.headerPlace(c), t.label(c)+" looks like a quota, but no doctor has the tag "+invalid.Quote(rule.tag)+"; it is skipped")
		case possibleTag && (seatsGiven || rule.words.has(reserveWords)):
			r.readRuleColumn(t, c, rule, oracles)
		case t.columns[c].holdsRuleLists():
			r.readRuleLists(t, c, oracles)
		}
	}
}

// mentionsTag reports whether the doctors' table has a tag in a cell, or as the header of any column but its ids.
func (t *table) mentionsTag(tag string) bool {
	c := t.columnHeaded(tag)
	return t.mentions.holds(tag) || (c != noColumn && c != t.idColumn)
}

// couldBeTag rules out the rest of a header that speaks of the seats as a whole, as in "Student quota" or "Upper quota".
func couldBeTag(text string) bool {
	textWords := wordsOf(text)
	aboutSeats := textWords.has(capacityWords) || textWords.has(maybeCapacityWords) || textWords.has(minimumWords)
	return textWords.side() == noSide && !aboutSeats
}

// holdsRuleLists reports whether a header is just a kind of rule. Plain numbers under "quota" are the seats instead.
func (col *column) holdsRuleLists() bool {
	if len(col.words) != 1 {
		return false
	}
	return col.words.has(reserveWords) || (col.words.has(quotaWords) && !col.isMostlyNumbers())
}

// readRuleColumn reads a column that gives each hospital's seats for one rule.
func (r *reader) readRuleColumn(t *table, c int, rule tagRule, oracles []*pb.Ranked) {
	t.use(c, "a rule on the tag "+invalid.Quote(rule.tag)+" from")
	t.eachFilled(c, func(h int, row row, cell string) {
		seats := r.readSeatCount(t.cellPlace(row, c), cell)
		rule.addTo(oracles[h], seats)
	})
}

// readRuleLists reads a column whose cells list tags with their seats.
func (r *reader) readRuleLists(t *table, c int, oracles []*pb.Ranked) {
	t.use(c, "rules on tags from")
	t.eachFilled(c, func(h int, row row, cell string) {
		place := t.cellPlace(row, c)
		for item := range strings.FieldsFuncSeq(trim(cell), isTagMark) {
			match := tagThenSeats.FindStringSubmatch(item)
			if match == nil {
				r.fail(place, invalid.Quote(item)+` must be a tag and a number, such as "rural: 2"`)
				continue
			}

			rule := tagRule{words: t.columns[c].words, tag: match[1]}
			seats := r.readSeatCount(place, match[2])
			rule.addTo(oracles[h], seats)
		}
	})
}
