package tables

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// isTagMark reports whether a character parts the tags, or the rules, in a cell.
func isTagMark(char rune) bool { return strings.ContainsRune(",;|\n", char) }

// countedTags holds the one spelling of each tag that some quota or reserve counts, by its folded form.
type countedTags map[string]string

// unifyRuleTags respells the tags of all rules as each was first spelt, and returns those spellings.
func unifyRuleTags(oracles []*pb.Ranked) countedTags {
	counted := countedTags{}
	for _, oracle := range oracles {
		for _, quota := range oracle.GetQuotas() {
			quota.Tag = counted.add(quota.GetTag())
		}
		for _, reserve := range oracle.GetReserves() {
			reserve.Tag = counted.add(reserve.GetTag())
		}
	}
	return counted
}

// add records a tag if it is new, and returns its one spelling.
func (counted countedTags) add(tag string) string {
	if !counted.holds(tag) {
		counted[foldID(tag)] = tag
	}
	return counted.spelling(tag)
}

// spelling returns how the rules spell a tag, or nothing if none counts it.
func (counted countedTags) spelling(tag string) string { return counted[foldID(tag)] }

func (counted countedTags) holds(tag string) bool { return counted.spelling(tag) != "" }

// anyInCell reports whether a cell lists a counted tag. A number does not count, since it may be there by chance.
func (counted countedTags) anyInCell(cell string) bool {
	tags := strings.FieldsFunc(cell, isTagMark)
	return slices.ContainsFunc(tags, func(tag string) bool { return counted.holds(tag) && !isNumber(tag) })
}

// readTags reads the doctors' tags, spelt as the rules spell them.
func (b *builder) readTags() {
	counted := unifyRuleTags(b.oracles)
	for _, t := range b.tablesAbout(aboutDoctors) {
		for _, c := range t.columnsFor(useTags, useYesNoTags) {
			for cell := range t.cellsIn(c) {
				doctor := b.instance.GetDoctors()[cell.owner]
				if t.columns[c].use == useTags {
					b.readTagList(cell, doctor, counted)
				} else if b.readYes(cell) {
					addTag(doctor, t.columns[c].header, counted)
				}
			}
			if t.hasPairs() && len(counted) > 0 {
				b.warnOfTagsOnSomeRows(t, c, counted)
			}
		}
	}
	b.checkYesNoTags(counted)
}

// tagsIn yields the tags that a cell lists, as "rural; senior" or as a program prints them: ['rural', 'senior'].
func tagsIn(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for item := range strings.FieldsFuncSeq(strings.Trim(trim(text), "[]"), isTagMark) {
			if !yield(cleanID(strings.Trim(trim(item), `"'`))) {
				return
			}
		}
	}
}

// readTagList reads a cell that lists tags.
func (b *builder) readTagList(cell cellAt, doctor *pb.Doctor, counted countedTags) {
	for tag := range tagsIn(cell.text) {
		addTag(doctor, tag, counted)
		b.checkTag(cell.table, cell.row, cell.column, tag, counted)
	}
}

// addTag gives a doctor a tag once, spelt as the rules spell it.
func addTag(doctor *pb.Doctor, tag string, counted countedTags) {
	tag = cmp.Or(counted.spelling(tag), tag)
	if tag != "" && !slices.Contains(doctor.GetTags(), tag) {
		doctor.Tags = append(doctor.Tags, tag)
	}
}

// checkTag warns of a tag that is nearly one that a rule counts.
func (b *builder) checkTag(t *table, row row, c int, tag string, counted countedTags) {
	if spelling := counted.spelling(tag); spelling != "" {
		if spelling != tag {
			b.warnOnce("tag", t.cellPlace(row, c), problem.Respelt.Says(`"{written}" is read as "{id}"`, tag, spelling))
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
		b.warnOnce("tag "+tag, t.cellPlace(row, c), problem.NearSpelling.Says(`no quota or reserve counts the tag "{tag}"`, tag).
			Meaning(suggestion))
	}
}
