package market

import (
	"cmp"
	"iter"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// tagRule is all that one hospital says about one tag: a quota, a reserve and a group's bonuses.
type tagRule struct {
	name       string
	tag        int32 // -1 if no doctor has it
	max, seats int
	marginals  []int64
}

// tagRules is a hospital's rules. Once merged, it has one for each tag, in the order of their names.
type tagRules []tagRule

func (rules *tagRules) add(c *checker, name string, rule tagRule) {
	if name == "" {
		c.fail(".tag", problem.Missing.Says("is missing"))
	}
	tag := c.tagRef(name)
	rule.tag = tag.number
	rule.name = tag.name
	*rules = append(*rules, rule)
}

func (rules *tagRules) addQuotas(c *checker, field string, quotas []*pb.Quota) {
	for i, quota := range quotas {
		c.within(field, i, func() {
			c.checkKnownFields("", quota)
			most := c.requiredCount(".max", quota.Max)
			rules.add(c, quota.GetTag(), tagRule{max: most})
		})
	}
}

// merge leaves one rule for each tag, so that a doctor is in no more groups than they have tags.
func (rules *tagRules) merge() {
	slices.SortStableFunc(*rules, func(a, b tagRule) int { return cmp.Compare(a.name, b.name) })
	merged := (*rules)[:0]
	for _, rule := range *rules {
		if len(merged) == 0 || merged[len(merged)-1].name != rule.name {
			merged = append(merged, rule)
			continue
		}
		into := &merged[len(merged)-1]
		into.max = min(into.max, rule.max)
		into.seats = min(into.seats+rule.seats, oracle.Unlimited)
		if len(rule.marginals) > len(into.marginals) {
			into.marginals, rule.marginals = rule.marginals, into.marginals
		}
		for i, marginal := range rule.marginals {
			into.marginals[i] += marginal
		}
	}
	*rules = merged
}

func (rules *tagRules) hasQuota() bool {
	return slices.ContainsFunc(*rules, func(rule tagRule) bool { return rule.max != oracle.Unlimited })
}

func (rules *tagRules) digest(w *digestWriter) {
	w.count(len(*rules))
	for _, rule := range *rules {
		w.text(rule.name)
		w.count(rule.max)
		w.count(rule.seats)
		w.count(len(rule.marginals))
		for _, marginal := range rule.marginals {
			w.number(marginal)
		}
	}
}

// bind adds the rules to a spec over the binder's pool: quotas and bonuses as groups, and reserves as slots.
func (rules *tagRules) bind(b *Binder, spec *oracle.Spec) {
	if len(*rules) == 0 {
		return
	}
	sortByRule := b.tagged.membersByRule
	if b.market.tagMasks != nil && len(*rules) <= fewRules {
		sortByRule = b.tagged.membersByMask
	}
	members := sortByRule(b.market, b.hospitalNumber, *rules, b.pool)
	for i, rule := range *rules {
		remaining := len(members) - i
		if rule.max != oracle.Unlimited || len(rule.marginals) > 0 {
			group := oracle.Group{Tag: rule.name, Members: members[i], Max: rule.max, Marginals: rule.marginals}
			spec.Groups = append(slices.Grow(spec.Groups, remaining), group)
		}
		if rule.seats > 0 {
			spec.Slots = append(slices.Grow(spec.Slots, remaining), oracle.Slot{Seats: rule.seats, Members: members[i]})
		}
	}
}

// Reserves yields the tag of each of a hospital's reserves, with a test of whether a doctor has it there.
func (m *Market) Reserves(h int32) iter.Seq2[string, func(d int32) bool] {
	return func(yield func(string, func(int32) bool) bool) {
		for _, rule := range m.Hospitals[h].tagRules {
			tag := tagRef{name: rule.name, number: rule.tag}
			if rule.seats > 0 && !yield(rule.name, func(d int32) bool { return m.hasTagAt(d, h, tag) }) {
				return
			}
		}
	}
}
