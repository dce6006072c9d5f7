package build

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// This file finds rows that say different things of one doctor or hospital, where only one can hold.

// refuseYesAndNo records a problem, with some advice, for each owner who has both a yes and a no in some columns.
func (b *builder) refuseYesAndNo(columns []iter.Seq[layout.Cell], owners *layout.IDList, advice string) {
	firstYes := map[int]layout.Cell{}
	for _, cells := range columns {
		for cell := range cells {
			if _, isKnown := firstYes[cell.Owner]; !isKnown && vocab.IsYes(cell.Text) {
				firstYes[cell.Owner] = cell
			}
		}
	}
	for _, cells := range columns {
		for cell := range cells {
			if yes, saidYes := firstYes[cell.Owner]; saidYes && vocab.IsNo(cell.Text) {
				b.Fail(cell.Place(), problem.Contradiction.Says(`says "{cell}" for "{id}" under {column}, and {other} says "{otherCell}"; `+advice,
					cell.Text, owners.IDs[cell.Owner], cell.Table.Label(cell.Column), yes.Place().Field, yes.Text))
				delete(firstYes, cell.Owner)
			}
		}
	}
}

// checkYesNoTags refuses both a yes and a no for a doctor's tag, if a rule counts it. In a table with a row for each pair
// they most likely mean a tag at one hospital alone, such as having a sibling there.
func (b *builder) checkYesNoTags(counted CountedTags) {
	columnsByTag := map[string][]iter.Seq[layout.Cell]{}
	for _, t := range b.TablesAbout(layout.AboutDoctors) {
		for _, c := range t.ColumnsFor(layout.UseYesNoTags) {
			if tag := counted.spelling(t.Columns[c].Header); tag != "" {
				columnsByTag[tag] = append(columnsByTag[tag], t.CellsIn(c))
			}
		}
	}
	const advice = "a tag holds at every {hospital}, so make them agree, or list the column under `tagsAt` " + layout.InLayout
	for _, tag := range slices.Sorted(maps.Keys(columnsByTag)) {
		b.refuseYesAndNo(columnsByTag[tag], b.Doctors, advice)
	}
}

// warnOfTagsOnSomeRows warns if a column of a table of pairs has a counted tag on some of a doctor's rows, and not on others.
func (b *builder) warnOfTagsOnSomeRows(t *layout.Table, c int, counted CountedTags) {
	countedIn := func(text string) (tags []string) {
		if t.Columns[c].Use == layout.UseTags {
			tags = slices.Collect(tagsIn(text))
		} else if vocab.IsYes(text) {
			tags = []string{t.Columns[c].Header}
		}
		for i, tag := range tags {
			tags[i] = counted.spelling(tag)
		}
		slices.Sort(tags)
		return slices.DeleteFunc(slices.Compact(tags), func(tag string) bool { return tag == "" })
	}

	firstRows := map[int]load.Row{}
	for i, d := range t.Owners {
		first, isRepeated := firstRows[d]
		if !isRepeated {
			firstRows[d] = t.Rows[i]
			continue
		}
		text := t.Cell(t.Rows[i], c)
		if d != layout.Nobody && text != t.Cell(first, c) && !slices.Equal(countedIn(text), countedIn(t.Cell(first, c))) {
			b.WarnOnce("tags by row", t.CellPlace(t.Rows[i], c),
				problem.RuleUnclear.Says(`differs from row {row} of "{id}", but a tag on any row holds at every {hospital}; `+
					"if it is meant for one alone, list the column under `tagsAt` in the layout", fmt.Sprint(first.Number), b.Doctors.IDs[d]))
		}
	}
}
