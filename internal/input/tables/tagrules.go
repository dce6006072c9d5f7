package tables

import (
	"fmt"
	"regexp"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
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

// seatsIn returns the seats that a hospital has under a rule, if it has that rule.
func (rule tagRule) seatsIn(oracle *pb.Ranked) (seats int32, found bool) {
	for _, reserve := range oracle.GetReserves() {
		if rule.use == useReserves && reserve.GetTag() == rule.tag {
			return reserve.GetSeats(), true
		}
	}
	for _, quota := range oracle.GetQuotas() {
		if rule.use == useQuotas && quota.GetTag() == rule.tag {
			return quota.GetMax(), true
		}
	}
	return 0, false
}

// addTagRule gives a hospital a rule, with the seats that a text in a cell holds. A table with a row for each pair
// repeats its rules, so one may come again if the numbers agree.
func (b *builder) addTagRule(oracle *pb.Ranked, rule tagRule, cell cellAt, seatsText string) {
	seats := b.readSeatCount(cell.place(), seatsText)
	earlier, isRepeated := rule.seatsIn(oracle)
	switch {
	case isRepeated && earlier != seats:
		b.fail(cell.place(), problem.Contradiction.Says(`gives the tag "{tag}" {seats} seats, and it was given {earlier} before; keep one`,
			rule.tag, fmt.Sprint(seats), fmt.Sprint(earlier)))
	case isRepeated:
	case rule.use == useReserves:
		oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: rule.tag, Seats: &seats})
	default:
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
func (b *builder) readTagRules(oracles []*pb.Ranked) {
	for _, t := range b.tablesAbout(aboutHospitals) {
		for _, c := range t.columnsFor(useQuotas, useReserves) {
			col := &t.columns[c]
			rule := tagRule{use: col.use, tag: col.ruleTag()}
			for cell := range t.cellsIn(c) {
				if col.holdsRuleLists() {
					b.readRuleList(cell, col.use, oracles[cell.owner])
				} else {
					b.addTagRule(oracles[cell.owner], rule, cell, cell.text)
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
func (b *builder) readRuleList(cell cellAt, u use, oracle *pb.Ranked) {
	for item := range strings.FieldsFuncSeq(trim(cell.text), isTagMark) {
		match := tagThenSeats.FindStringSubmatch(item)
		if match == nil {
			b.fail(cell.place(), problem.Malformed.Says(`"{text}" must be a tag and a number, such as "rural: 2"`, item))
			continue
		}
		b.addTagRule(oracle, tagRule{use: u, tag: match[1]}, cell, match[2])
	}
}
