package market

import (
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// tagsOf returns the numbers of a doctor's tags, which are their places in tagNames.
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
		c.warn(problem.UnusedTag.Says(`no {doctor} has the tag "{tag}", which is counted by {ids}`, name, problem.List(countedBy[name])).
			Suggesting(name, slices.Values(c.tagNames)))
	}
	if len(names) > maxSuggestions {
		c.warn(problem.UnusedTag.Says("no {doctor} has these tags either: {tags}", problem.List(names[maxSuggestions:])))
	}
}
