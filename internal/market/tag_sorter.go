package market

import (
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// tagSorter is a binder's scratch memory for sorting a pool by tag.
type tagSorter struct {
	ruleOf      []int32 // by tag: its index in the hospital's rules, plus one
	sizes       []int   // by rule
	memberships []membership
	masks       []tagMask // by index in the pool
	found       []int32   // the members under every rule, one rule after another
}

type membership struct{ rule, index int32 }

// membersByRule lists under each rule the indices in the pool of the doctors who have its tag, in one allocation.
func (s *tagSorter) membersByRule(m *Market, h int32, rules tagRules, pool []int32) []oracle.Set {
	for i, rule := range rules {
		if rule.tag >= 0 {
			s.ruleOf[rule.tag] = int32(i) + 1
		}
	}
	s.sizes = append(s.sizes[:0], make([]int, len(rules))...)
	s.memberships = s.memberships[:0]
	add := func(index int, tag int32) {
		if rule := s.ruleOf[tag] - 1; rule >= 0 {
			s.sizes[rule]++
			s.memberships = append(s.memberships, membership{rule, int32(index)})
		}
	}
	for index, d := range pool {
		for _, tag := range m.tagsOf(d) {
			add(index, tag)
		}
		for _, local := range m.localTagsOf(d, h) {
			add(index, local.tag)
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
func (s *tagSorter) membersByMask(m *Market, h int32, rules tagRules, pool []int32) []oracle.Set {
	s.masks = m.appendMasks(s.masks[:0], h, pool)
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

// appendMasks appends, to an empty list, the tags of some doctors at a hospital.
func (m *Market) appendMasks(masks []tagMask, h int32, doctors []int32) []tagMask {
	masks = slices.Grow(masks, len(doctors))
	for _, d := range doctors {
		masks = append(masks, m.tagMasks[d])
	}
	for i := 0; i < len(doctors) && m.localStart != nil; i++ {
		for _, local := range m.localTagsOf(doctors[i], h) {
			masks[i] |= 1 << local.tag
		}
	}
	return masks
}

// listHolders writes the places of the masks that have a tag, and returns how many there are. It may write one more.
func listHolders(masks []tagMask, tag int32, places []int32) (count int) {
	for place, mask := range masks {
		places[count] = int32(place)
		count += int(mask >> uint(tag) & 1)
	}
	return count
}
