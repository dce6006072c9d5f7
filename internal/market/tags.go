package market

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle"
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
		c.fail(".tag", "is missing")
	}
	if tag, used := c.tagNumbers[name]; used {
		rule.tag = tag
		rule.name = c.tagNames[tag]
	} else {
		rule.tag = -1
		rule.name = strings.Clone(name)
	}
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
	members := sortByRule(b.market, *rules, b.pool)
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

// tagSorter is a binder's scratch memory for sorting a pool by tag.
type tagSorter struct {
	ruleOf      []int32 // by tag: its index in the hospital's rules, plus one
	sizes       []int   // by rule
	memberships []membership
	masks       []tagMask // by index in the pool
	found       []int32
}

type membership struct{ rule, index int32 }

// membersByRule lists the pool's doctors under each rule, in one allocation.
func (s *tagSorter) membersByRule(m *Market, rules tagRules, pool []int32) []oracle.Set {
	for i, rule := range rules {
		if rule.tag >= 0 {
			s.ruleOf[rule.tag] = int32(i) + 1
		}
	}
	s.sizes = append(s.sizes[:0], make([]int, len(rules))...)
	s.memberships = s.memberships[:0]
	for index, d := range pool {
		for _, tag := range m.tagsOf(d) {
			if rule := s.ruleOf[tag] - 1; rule >= 0 {
				s.sizes[rule]++
				s.memberships = append(s.memberships, membership{rule, int32(index)})
			}
		}
	}
	for _, rule := range rules {
		if rule.tag >= 0 {
			s.ruleOf[rule.tag] = 0
		}
	}

	members := make([]oracle.Set, len(rules))
	slab := make(oracle.Set, len(s.memberships))
	for i, size := range s.sizes {
		members[i] = slab[:0:size]
		slab = slab[size:]
	}
	for _, each := range s.memberships {
		members[each.rule] = append(members[each.rule], each.index)
	}
	return members
}

// tagMask has a bit for each tag of a doctor, in a market that has so few tags.
type tagMask uint16

const (
	tagMaskBits = 16
	// fewRules is the most rules for which a pass over the pool for each is the quicker way.
	fewRules = 8
)

// membersByMask is membersByRule for a few tags. Who has which cannot be foreseen, so it is quicker for having no
// branch that depends on that.
func (s *tagSorter) membersByMask(m *Market, rules tagRules, pool []int32) []oracle.Set {
	s.masks = slices.Grow(s.masks[:0], len(pool))[:len(pool)]
	for index, d := range pool {
		s.masks[index] = m.tagMasks[d]
	}
	room := len(rules)*len(pool) + 1
	s.found = slices.Grow(s.found[:0], room)[:room]
	var ends [fewRules]int
	count := 0
	for i, rule := range rules {
		if rule.tag >= 0 {
			count += listHolders(s.masks, rule.tag, s.found[count:])
		}
		ends[i] = count
	}

	slab := slices.Clone(s.found[:count])
	members := make([]oracle.Set, len(rules))
	start := 0
	for i, end := range ends[:len(rules)] {
		members[i] = slab[start:end:end]
		start = end
	}
	return members
}

// listHolders writes the places of the masks that have a tag, and returns how many there are. It may write one more.
func listHolders(masks []tagMask, tag int32, places []int32) (count int) {
	for place, mask := range masks {
		places[count] = int32(place)
		count += int(mask >> uint(tag) & 1)
	}
	return count
}

func (m *Market) tagsOf(d int32) []int32 {
	if m.tagStart == nil {
		return nil
	}
	return m.tags[m.tagStart[d]:m.tagStart[d+1]]
}

// numberTags numbers the doctors' tags. One that a doctor repeats counts once.
func (c *compiler) numberTags(doctors []*pb.Doctor) {
	c.tagNumbers = map[string]int32{}
	c.tagStart = make([]int32, len(doctors)+1)
	for d, doctor := range doctors {
		for _, name := range doctor.GetTags() {
			tag, seen := c.tagNumbers[name]
			if !seen {
				tag = int32(len(c.tagNames))
				c.tagNumbers[name] = tag
				c.tagNames = append(c.tagNames, strings.Clone(name))
			}
			if !slices.Contains(c.tags[c.tagStart[d]:], tag) {
				c.tags = append(c.tags, tag)
			}
		}
		c.tagStart[d+1] = int32(len(c.tags))
	}
	if len(c.tagNames) > tagMaskBits {
		return
	}
	c.tagMasks = make([]tagMask, len(doctors))
	for d := range c.tagMasks {
		for _, tag := range c.tagsOf(int32(d)) {
			c.tagMasks[d] |= 1 << tag
		}
	}
}

func (c *compiler) warnOfUnusedTags() {
	countedBy := map[string][]string{}
	for h := range c.Hospitals {
		for _, rule := range c.Hospitals[h].tagRules {
			if rule.tag < 0 {
				countedBy[rule.name] = append(countedBy[rule.name], c.Hospitals[h].ID)
			}
		}
	}
	names := slices.Sorted(maps.Keys(countedBy))
	for _, name := range names[:min(len(names), maxSuggestions)] {
		c.Warnings = append(c.Warnings, fmt.Sprintf("no doctor has the tag %s, which is counted by %s%s",
			invalid.Quote(name), invalid.List(countedBy[name]), invalid.Suggest(name, slices.Values(c.tagNames))))
	}
	if len(names) > maxSuggestions {
		c.Warnings = append(c.Warnings, "no doctor has these tags either: "+invalid.List(names[maxSuggestions:]))
	}
}
