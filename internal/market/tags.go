package market

import (
	"cmp"
	"iter"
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

// tagRef is a tag that a rule names.
type tagRef struct {
	name   string
	number int32 // -1 if no doctor has it
}

func (c *checker) tagRef(name string) tagRef {
	if number, isUsed := c.tagNumbers[name]; isUsed {
		return tagRef{c.tagNames[number], number}
	}
	return tagRef{strings.Clone(name), -1}
}

// tagRefs checks a list of tags, none of which may be empty or come twice.
func (c *checker) tagRefs(field string, names []string) []tagRef {
	if len(names) > mostPriorities {
		c.fail(field, problem.OutOfRange.Says("has more than 64 tags"))
		return nil
	}
	tags := make([]tagRef, len(names))
	for i, name := range names {
		if name == "" {
			c.fail(element(field, i), problem.Missing.Says("is empty"))
		} else if slices.Contains(names[:i], name) {
			c.fail(element(field, i), problem.Duplicate.Says(`names the tag "{tag}" a second time`, name))
		}
		tags[i] = c.tagRef(name)
	}
	return tags
}

func namesOf(tags []tagRef) []string {
	names := make([]string, len(tags))
	for i, tag := range tags {
		names[i] = tag.name
	}
	return names
}

// localTag is a tag that a doctor has at one hospital, and not everywhere.
type localTag struct{ hospital, tag int32 }

func byHospitalAndTag(a, b localTag) int {
	return cmp.Or(cmp.Compare(a.hospital, b.hospital), cmp.Compare(a.tag, b.tag))
}

// localTagsOf returns those of a doctor at a hospital.
func (m *Market) localTagsOf(d, h int32) []localTag {
	if m.localStart == nil {
		return nil
	}
	all := m.localTags[m.localStart[d]:m.localStart[d+1]]
	start, _ := slices.BinarySearchFunc(all, localTag{hospital: h}, byHospitalAndTag)
	end, _ := slices.BinarySearchFunc(all, localTag{hospital: h + 1}, byHospitalAndTag)
	return all[start:end]
}

func (m *Market) hasTagAt(d, h int32, tag tagRef) bool {
	return slices.Contains(m.tagsOf(d), tag.number) || slices.Contains(m.localTagsOf(d, h), localTag{h, tag.number})
}

func (c *compiler) numberOfTag(name string) int32 {
	tag, seen := c.tagNumbers[name]
	if !seen {
		tag = int32(len(c.tagNames))
		c.tagNumbers[name] = tag
		c.tagNames = append(c.tagNames, strings.Clone(name))
	}
	return tag
}

// numberLocalTags follows the numbering of the doctors' own tags. An unknown hospital is reported later.
func (c *compiler) numberLocalTags(doctors []*pb.Doctor) {
	c.localStart = make([]int32, len(doctors)+1)
	for d, doctor := range doctors {
		for _, at := range doctor.GetTagsAt() {
			for _, name := range at.GetTags() {
				if tag := c.numberOfTag(name); !slices.Contains(c.tagsOf(int32(d)), tag) {
					c.localTags = append(c.localTags, localTag{c.hospitalIndex.find(at.GetHospital()), tag})
				}
			}
		}
		own := c.localTags[c.localStart[d]:]
		slices.SortFunc(own, byHospitalAndTag)
		c.localTags = c.localTags[:int(c.localStart[d])+len(slices.Compact(own))]
		c.localStart[d+1] = int32(len(c.localTags))
	}
}

func (c *checker) checkLocalTags(tagsAt []*pb.TagsAt) {
	for i, at := range tagsAt {
		c.within("tagsAt", i, func() {
			c.checkKnownFields("", at)
			if at.GetHospital() == "" {
				c.fail(".hospital", problem.Missing.Says("is missing"))
			}
			c.optionalHospital(".hospital", at.GetHospital())
			if empty := slices.Index(at.GetTags(), ""); empty >= 0 {
				c.fail(element(".tags", empty), problem.Missing.Says("is empty"))
			}
		})
	}
}

// digestLocalTags writes a doctor's, by hospital and then by name.
func (m *Market) digestLocalTags(w *digestWriter, d int32) {
	own := slices.Clone(m.localTags[m.localStart[d]:m.localStart[d+1]])
	slices.SortFunc(own, func(a, b localTag) int {
		return cmp.Or(cmp.Compare(a.hospital, b.hospital), cmp.Compare(m.tagNames[a.tag], m.tagNames[b.tag]))
	})
	w.count(len(own))
	for _, local := range own {
		w.count(int(local.hospital))
		w.text(m.tagNames[local.tag])
	}
}

// numberTags numbers the doctors' tags. One that a doctor repeats counts once.
func (c *compiler) numberTags(doctors []*pb.Doctor) {
	c.tagNumbers = map[string]int32{}
	c.tagStart = make([]int32, len(doctors)+1)
	for d, doctor := range doctors {
		for _, name := range doctor.GetTags() {
			tag := c.numberOfTag(name)
			if !slices.Contains(c.tags[c.tagStart[d]:], tag) {
				c.tags = append(c.tags, tag)
			}
		}
		c.tagStart[d+1] = int32(len(c.tags))
	}
	if slices.ContainsFunc(doctors, func(doctor *pb.Doctor) bool { return len(doctor.GetTagsAt()) > 0 }) {
		c.numberLocalTags(doctors)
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
		for _, tag := range c.Hospitals[h].otherTags {
			if ids := countedBy[tag.name]; tag.number < 0 && (len(ids) == 0 || ids[len(ids)-1] != c.Hospitals[h].ID) {
				countedBy[tag.name] = append(ids, c.Hospitals[h].ID)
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

// Tags yields the names of the tags that a doctor has at every hospital.
func (m *Market) Tags(d int32) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, tag := range m.tagsOf(d) {
			if !yield(m.tagNames[tag]) {
				return
			}
		}
	}
}

// TagNames returns every tag that some doctor has, at every hospital or at one.
func (m *Market) TagNames() []string { return m.tagNames }
