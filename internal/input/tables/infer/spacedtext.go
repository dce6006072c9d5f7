package infer

import (
	"slices"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// findSpacedText splits each text that has no other separator at its spaces, if other tables name its words and not its lines.
func (g *guesser) findSpacedText(tables []*layout.Table) error {
	mayBeSpaced := func(t *layout.Table) bool {
		return t.Sheet == "" && len(t.Rows) > 0 && !slices.ContainsFunc(t.Rows, func(row load.Row) bool { return len(row.Cells) > 1 })
	}
	if !slices.ContainsFunc(tables, mayBeSpaced) {
		return nil
	}
	for _, t := range tables {
		t.GatherMentions(t.Rows)
	}

	spaced := pick.Filter(tables, func(t *layout.Table) bool {
		return mayBeSpaced(t) && g.seemsSpaced(t, pick.Filter(tables, mayBeSpaced))
	})
	for _, t := range spaced {
		split, err := g.loaded.SplitAgainAtSpaces(t.Source)
		if err != nil {
			return err
		}
		t.Source = split
		t.Rows = slices.Clone(split.AllRows)
	}
	return nil
}

func (g *guesser) seemsSpaced(t *layout.Table, unsplit []*layout.Table) bool {
	sampleOf := func(t *layout.Table) (lines, fields []string) {
		for _, row := range pick.First(t.Rows, layout.SmallSampleSize) {
			lines = append(lines, row.Cells[0])
			fields = append(fields, pick.First(load.FieldsOf(row.Cells[0]), layout.SmallSampleSize)...)
		}
		return lines, fields
	}
	lines, fields := sampleOf(t)
	isMentioned := func(text string) bool { return g.IsMentionedElsewhere(t, text) }
	hasSpace := func(line string) bool { return len(load.FieldsOf(line)) > 1 }
	if !pick.AtLeastHalfPass(lines, hasSpace) || pick.AtLeastHalfPass(lines, isMentioned) {
		return false
	}

	inOtherTexts := spell.IDSet{}
	for _, other := range unsplit {
		if _, theirs := sampleOf(other); other != t {
			inOtherTexts.Add(theirs...)
		}
	}
	const enoughShared = 0.25 // The rest may be its own ids and its seats.
	isShared := func(field string) bool { return inOtherTexts.Holds(field) || isMentioned(field) }
	return len(g.Tables) == 1 || pick.FractionOf(fields, isShared) >= enoughShared
}
