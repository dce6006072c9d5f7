package spreadsheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

func isTagMark(r rune) bool { return strings.ContainsRune(",;|\n", r) }

// readTags reads the doctors' tags: from columns of tags, from a column of yes and no that is headed
// by a tag that some rule counts, and from any other column in which such a tag stands.
func (r *reader) readTags(t *table, doctors []*pb.Doctor, oracles []*pb.Ranked) {
	counted := map[string]string{} // the one spelling of each tag that a rule counts
	spell := func(tag *string) {
		if counted[foldID(*tag)] == "" {
			counted[foldID(*tag)] = *tag
		}
		*tag = counted[foldID(*tag)]
	}
	for _, oracle := range oracles {
		for _, quota := range oracle.GetQuotas() {
			spell(&quota.Tag)
		}
		for _, reserve := range oracle.GetReserves() {
			spell(&reserve.Tag)
		}
	}
	add := func(d int, tag string) {
		tag = cmp.Or(counted[foldID(tag)], tag)
		if tag != "" && !slices.Contains(doctors[d].GetTags(), tag) {
			doctors[d].Tags = append(doctors[d].Tags, tag)
		}
	}
	holdsCounted := func(cell string) bool {
		return slices.ContainsFunc(strings.FieldsFunc(cell, isTagMark), func(tag string) bool { return counted[foldID(tag)] != "" && !isNumber(tag) })
	}
	for _, c := range t.unusedWhere(func(*column) bool { return true }) {
		column := &t.columns[c]
		named := slices.ContainsFunc(r.options.GetTagColumns(), func(name string) bool { return t.columnHeaded(name) == c })
		yesOrNo := fractionOf(column.sample, func(cell string) bool { return yesWords.holds(answerIn(cell)) || noWords.holds(answerIn(cell)) }) == 1
		switch {
		case counted[foldID(column.header)] != "" || named && yesOrNo:
			t.use(c, "a tag for each yes in")
			t.eachFilled(c, func(d int, row row, cell string) {
				if yesWords.holds(answerIn(cell)) {
					add(d, column.header)
				} else if !noWords.holds(answerIn(cell)) {
					r.fail(t.cellPlace(row, c), invalid.Quote(cell)+" is neither yes nor no")
				}
			})
		case named || column.words.has(tagWords) && len(column.words) <= 2 && !column.dateLike ||
			len(r.options.GetTagColumns()) == 0 && !column.words.has(choiceWords) && slices.ContainsFunc(column.sample, holdsCounted):
			t.use(c, "tags from")
			t.eachFilled(c, func(d int, row row, cell string) {
				for tag := range strings.FieldsFuncSeq(strings.Trim(trim(cell), "[]"), isTagMark) {
					tag = cleanID(strings.Trim(trim(tag), `"'`))
					add(d, tag)
					r.checkTag(t, row, c, tag, counted)
				}
			})
		}
	}
}

// checkTag warns of a tag that is nearly one that a rule counts.
func (r *reader) checkTag(t *table, row row, c int, tag string, counted map[string]string) {
	const mostCompared = 100
	switch spelt := counted[foldID(tag)]; {
	case spelt != "" && spelt != tag:
		r.warnOnce(t, "tag", t.cellPlace(row, c), invalid.Quote(tag)+" is read as "+invalid.Quote(spelt))
	case spelt == "" && len(tag) > 3 && len(counted) <= mostCompared:
		if near := invalid.Suggest(tag, slices.Values(slices.Sorted(maps.Values(counted)))); near != "" {
			r.warnOnce(t, "tag "+tag, t.cellPlace(row, c), "no quota or reserve counts the tag "+invalid.Quote(tag)+near)
		}
	}
}

func answerIn(cell string) string { return strings.Join(wordsOf(cleanID(cell)), "") }
