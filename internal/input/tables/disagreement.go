package tables

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/matchd/matchd/internal/problem"
)

// This file finds rows that say different things of one doctor or hospital, where only one can hold.

// refuseYesAndNo records a problem, with some advice, for each owner who has both a yes and a no in some columns.
func (b *builder) refuseYesAndNo(columns []iter.Seq[cellAt], owners *idList, advice string) {
	firstYes := map[int]cellAt{}
	for _, cells := range columns {
		for cell := range cells {
			if _, isKnown := firstYes[cell.owner]; !isKnown && isYes(cell.text) {
				firstYes[cell.owner] = cell
			}
		}
	}
	for _, cells := range columns {
		for cell := range cells {
			if yes, saidYes := firstYes[cell.owner]; saidYes && noWords.holds(answerIn(cell.text)) {
				b.fail(cell.place(), problem.Contradiction.Says(`says "{cell}" for "{id}" under {column}, and {other} says "{otherCell}"; `+advice,
					cell.text, owners.ids[cell.owner], cell.table.label(cell.column), yes.place().Field, yes.text))
				delete(firstYes, cell.owner)
			}
		}
	}
}

// checkYesNoTags refuses both a yes and a no for a doctor's tag, if a rule counts it. In a table with a row for each pair
// they most likely mean a tag at one hospital alone, such as having a sibling there.
func (b *builder) checkYesNoTags(counted countedTags) {
	columnsByTag := map[string][]iter.Seq[cellAt]{}
	for _, t := range b.tablesAbout(aboutDoctors) {
		for _, c := range t.columnsFor(useYesNoTags) {
			if tag := counted.spelling(t.columns[c].header); tag != "" {
				columnsByTag[tag] = append(columnsByTag[tag], t.cellsIn(c))
			}
		}
	}
	const advice = "a tag holds at every {hospital}, so make them agree, or give each {hospital} a tag of its own"
	for _, tag := range slices.Sorted(maps.Keys(columnsByTag)) {
		b.refuseYesAndNo(columnsByTag[tag], b.doctors, advice)
	}
}

// warnOfTagsOnSomeRows warns if a column of a table of pairs has a counted tag on some of a doctor's rows, and not on others.
func (b *builder) warnOfTagsOnSomeRows(t *table, c int, counted countedTags) {
	countedIn := func(text string) (tags []string) {
		if t.columns[c].use == useTags {
			tags = slices.Collect(tagsIn(text))
		} else if isYes(text) {
			tags = []string{t.columns[c].header}
		}
		for i, tag := range tags {
			tags[i] = counted.spelling(tag)
		}
		slices.Sort(tags)
		return slices.DeleteFunc(slices.Compact(tags), func(tag string) bool { return tag == "" })
	}

	firstRows := map[int]row{}
	for i, d := range t.owners {
		first, isRepeated := firstRows[d]
		if !isRepeated {
			firstRows[d] = t.rows[i]
			continue
		}
		text := t.cell(t.rows[i], c)
		if d != nobody && text != t.cell(first, c) && !slices.Equal(countedIn(text), countedIn(t.cell(first, c))) {
			b.warnOnce("tags by row", t.cellPlace(t.rows[i], c),
				problem.RuleUnclear.Says(`differs from row {row} of "{id}", but a tag on any row holds at every {hospital}; `+
					"if it is meant for one alone, give each {hospital} a tag of its own", fmt.Sprint(first.number), b.doctors.ids[d]))
		}
	}
}
