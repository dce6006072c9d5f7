package build

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

var (
	// ruleThenTag parts a header such as "quota: rural" or "Reserved seats for rural".
	ruleThenTag = compileLater(`^(\pL+)(?: seats| for| seats for)?[\s:_.(\[-]+(.+?)[)\]]?$`)
	// tagThenRule parts a header such as "Rural reserve" or "rural (max)".
	tagThenRule = compileLater(`^(.+?)[\s:_.(-]+(\pL+)(?: seats)?\)?$`)
	// tagThenSeats parts a rule in a cell, such as "rural: 2".
	tagThenSeats = compileLater(`^\s*(.+?)\s*[:=]\s*(\S+)\s*$`)
)

// compileLater spares the start of every process a pattern of letters, which is slow to compile. Most runs read no table.
func compileLater(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// TagRule is a quota or a reserve, apart from its number of seats.
type TagRule struct {
	Use layout.Use
	Tag string
}

// RuleNamedBy returns the kind of rule that some words name, or unused.
func RuleNamedBy(text string) layout.Use {
	switch textWords := vocab.WordsOf(text); {
	case textWords.Has(vocab.Reserve):
		return layout.UseReserves
	case textWords.Has(vocab.Quota):
		return layout.UseQuotas
	default:
		return layout.Unused
	}
}

// ParseRuleHeader returns the rule that a header names, if it names both a kind of rule and a tag.
func ParseRuleHeader(header string) (TagRule, bool) {
	if match := ruleThenTag().FindStringSubmatch(header); match != nil && RuleNamedBy(match[1]) != layout.Unused {
		return TagRule{Use: RuleNamedBy(match[1]), Tag: match[2]}, true
	}
	if match := tagThenRule().FindStringSubmatch(header); match != nil && RuleNamedBy(match[2]) != layout.Unused {
		return TagRule{Use: RuleNamedBy(match[2]), Tag: match[1]}, true
	}
	return TagRule{}, false
}

// seatsIn returns the seats that a hospital has under a rule, if it has that rule.
func (rule TagRule) seatsIn(oracle *pb.Ranked) (seats int32, found bool) {
	for _, reserve := range oracle.GetReserves() {
		if rule.Use == layout.UseReserves && reserve.GetTag() == rule.Tag {
			return reserve.GetSeats(), true
		}
	}
	for _, quota := range oracle.GetQuotas() {
		if rule.Use == layout.UseQuotas && quota.GetTag() == rule.Tag {
			return quota.GetMax(), true
		}
	}
	return 0, false
}

// addTagRule gives a hospital a rule, with the seats that a text in a cell holds. A table with a row for each pair
// repeats its rules, so one may come again if the numbers agree.
func (b *builder) addTagRule(oracle *pb.Ranked, rule TagRule, cell layout.Cell, seatsText string) {
	seats := b.readSeatCount(cell.Place(), seatsText)
	earlier, isRepeated := rule.seatsIn(oracle)
	switch {
	case isRepeated && earlier != seats:
		b.Fail(cell.Place(), problem.Contradiction.Says(`gives the tag "{tag}" {seats} seats, and it was given {earlier} before; keep one`,
			rule.Tag, fmt.Sprint(seats), fmt.Sprint(earlier)))
	case isRepeated:
	case rule.Use == layout.UseReserves:
		oracle.Reserves = append(oracle.Reserves, &pb.Reserve{Tag: rule.Tag, Seats: &seats})
	default:
		oracle.Quotas = append(oracle.Quotas, &pb.Quota{Tag: rule.Tag, Max: &seats})
	}
}

// HoldsRuleLists reports whether a header is just a kind of rule. Plain numbers under "quota" are the seats instead.
func HoldsRuleLists(col *layout.Column) bool {
	if len(col.Words) != 1 {
		return false
	}
	return col.Words.Has(vocab.Reserve) || (col.Words.Has(vocab.Quota) && !col.IsMostlyNumbers())
}

// readTagRules gives the hospitals their quotas and reserves.
func (b *builder) readTagRules() {
	for _, t := range b.TablesAbout(layout.AboutHospitals) {
		for _, c := range t.ColumnsFor(layout.UseQuotas, layout.UseReserves) {
			col := &t.Columns[c]
			rule := TagRule{Use: col.Use, Tag: RuleTag(col)}
			for cell := range t.CellsIn(c) {
				if HoldsRuleLists(col) {
					b.readRuleList(cell, col.Use, b.oracles[cell.Owner])
				} else {
					b.addTagRule(b.oracles[cell.Owner], rule, cell, cell.Text)
				}
			}
		}
	}
}

// RuleTag returns the tag that a column of quotas or reserves counts: its header, without any word for the rule.
func RuleTag(col *layout.Column) string {
	if rule, isRule := ParseRuleHeader(col.Header); isRule {
		return rule.Tag
	}
	return col.Header
}

// readRuleList reads a cell that lists tags with their seats.
func (b *builder) readRuleList(cell layout.Cell, u layout.Use, oracle *pb.Ranked) {
	for item := range strings.FieldsFuncSeq(spell.Trim(cell.Text), isTagMark) {
		match := tagThenSeats().FindStringSubmatch(item)
		if match == nil {
			b.Fail(cell.Place(), problem.Malformed.Says(`"{text}" must be a tag and a number, such as "rural: 2"`, item))
			continue
		}
		b.addTagRule(oracle, TagRule{Use: u, Tag: match[1]}, cell, match[2])
	}
}
