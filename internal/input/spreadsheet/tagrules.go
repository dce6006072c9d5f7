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
	use use
	tag string
}

// ruleNamedBy returns the kind of rule that some words name, or unused.
func ruleNamedBy(text string) use {
	switch textWords := wordsOf(text); {
	case textWords.has(reserveWords):
		return useReserves
	case textWords.has(quotaWords):
		return useQuotas
	default:
		return unused
	}
}

// parseRuleHeader returns the rule that a header names, if it names both a kind of rule and a tag.
func parseRuleHeader(header string) (tagRule, bool) {
	if match := ruleThenTag.FindStringSubmatch(header); match != nil && ruleNamedBy(match[1]) != unused {
		return tagRule{use: ruleNamedBy(match[1]), tag: match[2]}, true
	}
	if match := tagThenRule.FindStringSubmatch(header); match != nil && ruleNamedBy(match[2]) != unused {
		return tagRule{use: ruleNamedBy(match[2]), tag: match[1]}, true
	}
	return tagRule{}, false
}

// addTo gives a hospital a rule, unless it has it already: a table with a row for each pair repeats its rules.
func (rule tagRule) addTo(oracle *pb.Ranked, seats int32) {
	hasReserve := slices.ContainsFunc(oracle.GetReserves(), func(reserve *pb.Reserve) bool { return reserve.GetTag() == rule.tag })
	hasQuota := slices.ContainsFunc(oracle.GetQuotas(), func(quota *pb.Quota) bool { return quota.GetTag() == rule.tag })
	switch {
	case rule.use == useReserves && !hasReserve:
		oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: rule.tag, Seats: &seats})
	case rule.use == useQuotas && !hasQuota:
		oracle.Quotas = append(oracle.Quotas, &pb.Quota{Tag: rule.tag, Max: &seats})
	}
}

// holdsRuleLists reports whether a header is just a kind of rule. Plain numbers under "quota" are the seats instead.
func (col *column) holdsRuleLists() bool {
	if len(col.words) != 1 {
		return false
	}
	return col.words.has(reserveWords) || (col.words.has(quotaWords) && !col.isMostlyNumbers())
}

// readTagRules gives the hospitals their quotas and reserves.
func (r *reader) readTagRules(oracles []*pb.Ranked) {
	for _, t := range r.tablesAbout(aboutHospitals) {
		for _, c := range t.columnsFor(useQuotas, useReserves) {
			col := &t.columns[c]
			rule := tagRule{use: col.use, tag: col.ruleTag()}
			for cell := range t.cellsIn(c) {
				if col.holdsRuleLists() {
					r.readRuleList(cell, col.use, oracles[cell.owner])
				} else {
					rule.addTo(oracles[cell.owner], r.readSeatCount(cell.place(), cell.text))
				}
			}
		}
	}
}

// ruleTag returns the tag that a column of quotas or reserves counts: its header, without any word for the rule.
func (col *column) ruleTag() string {
	if rule, isRule := parseRuleHeader(col.header); isRule {
		return rule.tag
	}
	return col.header
}

// readRuleList reads a cell that lists tags with their seats.
func (r *reader) readRuleList(cell cellAt, u use, oracle *pb.Ranked) {
	for item := range strings.FieldsFuncSeq(trim(cell.text), isTagMark) {
		match := tagThenSeats.FindStringSubmatch(item)
		if match == nil {
			r.fail(cell.place(), invalid.Quote(item)+` must be a tag and a number, such as "rural: 2"`)
			continue
		}
		tagRule{use: u, tag: match[1]}.addTo(oracle, r.readSeatCount(cell.place(), match[2]))
	}
}
