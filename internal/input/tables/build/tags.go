package build

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/problem"
)

// isTagMark reports whether a character parts the tags, or the rules, in a cell.
func isTagMark(char rune) bool { return strings.ContainsRune(",;|\n", char) }

// CountedTags holds the one spelling of each tag that some rule counts, by its folded form.
type CountedTags map[string]string

// unifyRuleTags respells the tags of all rules as each was first spelt, and returns those spellings.
func unifyRuleTags(oracles []*pb.Ranked) CountedTags {
	counted := CountedTags{}
	for _, oracle := range oracles {
		for _, quota := range oracle.GetQuotas() {
			quota.Tag = counted.add(quota.GetTag())
		}
		for _, reserve := range oracle.GetReserves() {
			reserve.Tag = counted.add(reserve.GetTag())
		}
		counted.respell(oracle.GetPriorities())
		for _, category := range oracle.GetCategories() {
			counted.respell(category.GetTags())
			counted.respell(category.GetPriorities())
		}
	}
	return counted
}

func (counted CountedTags) respell(tags []string) {
	for i, tag := range tags {
		tags[i] = counted.add(tag)
	}
}

// add records a tag if it is new, and returns its one spelling.
func (counted CountedTags) add(tag string) string {
	if !counted.Holds(tag) {
		counted[spell.Fold(tag)] = tag
	}
	return counted.spelling(tag)
}

// spelling returns how the rules spell a tag, or nothing if none counts it.
func (counted CountedTags) spelling(tag string) string { return counted[spell.Fold(tag)] }

// Spelling returns how the rules spell a tag, or the tag itself if none counts it.
func (counted CountedTags) Spelling(tag string) string { return cmp.Or(counted.spelling(tag), tag) }

// Holds reports whether some rule counts a tag.
func (counted CountedTags) Holds(tag string) bool { return counted.spelling(tag) != "" }

// AnyInCell reports whether a cell lists a counted tag. A number does not count, since it may be there by chance.
func (counted CountedTags) AnyInCell(cell string) bool {
	tags := strings.FieldsFunc(cell, isTagMark)
	return slices.ContainsFunc(tags, func(tag string) bool { return counted.Holds(tag) && !spell.IsNumber(tag) })
}

// readTags reads the doctors' tags, spelt as the rules spell them.
func (b *builder) readTags() {
	counted := unifyRuleTags(b.oracles)
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.ColumnsFor(layout.UseTags, layout.UseYesNoTags) {
			for cell := range t.CellsIn(c) {
				doctor := b.instance.GetDoctors()[cell.Owner]
				if t.Columns[c].Use == layout.UseTags {
					b.readTagList(cell, doctor, counted)
				} else if b.readYes(cell) {
					addTag(doctor, t.Columns[c].Header, counted)
				}
			}
			if t.HasPairs() && len(counted) > 0 {
				b.warnOfTagsOnSomeRows(t, c, counted)
			}
		}
	}
	b.checkYesNoTags(counted)
	b.readTagsAt(counted)
	for d, grade := range b.grades.ofDoctors {
		addTag(b.instance.GetDoctors()[d], grade, counted)
	}
}

// tagsIn yields the tags that a cell lists, as "rural; senior" or as a program prints them: ['rural', 'senior'].
func tagsIn(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for item := range strings.FieldsFuncSeq(strings.Trim(spell.Trim(text), "[]"), isTagMark) {
			if !yield(spell.Clean(strings.Trim(spell.Trim(item), `"'`))) {
				return
			}
		}
	}
}

// readTagList reads a cell that lists tags.
func (b *builder) readTagList(cell layout.Cell, doctor *pb.Doctor, counted CountedTags) {
	for tag := range tagsIn(cell.Text) {
		addTag(doctor, tag, counted)
		b.checkTag(cell, tag, counted)
	}
}

// addTag gives a doctor a tag once, spelt as the rules spell it.
func addTag(doctor *pb.Doctor, tag string, counted CountedTags) {
	tag = counted.Spelling(tag)
	if tag != "" && !slices.Contains(doctor.GetTags(), tag) {
		doctor.Tags = append(doctor.Tags, tag)
	}
}

// checkTag warns of a tag that is nearly one that a rule counts.
func (b *builder) checkTag(cell layout.Cell, tag string, counted CountedTags) {
	if spelling := counted.spelling(tag); spelling != "" {
		if spelling != tag {
			b.WarnOnce("tag", cell.Place(), problem.Respelt.Says(`"{written}" is read as "{id}"`, tag, spelling))
		}
		return
	}

	const (
		minTagBytes     = 4   // A shorter tag is near many others by chance.
		maxTagsCompared = 100 // The search is repeated for every tag of every doctor.
	)
	if len(tag) < minTagBytes || len(counted) > maxTagsCompared {
		return
	}
	spellings := slices.Sorted(maps.Values(counted))
	if suggestion := problem.Nearest(tag, slices.Values(spellings)); suggestion != "" {
		b.WarnOnce("tag "+tag, cell.Place(), problem.NearSpelling.Says(`no quota or reserve counts the tag "{tag}"`, tag).
			Meaning(suggestion))
	}
}
