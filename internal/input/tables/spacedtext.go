package tables

import "slices"

// findSpacedText splits each text that has no other separator at its spaces, if other tables name its words and not its lines.
func (g *guesser) findSpacedText(tables []*table) error {
	mayBeSpaced := func(t *table) bool {
		return t.sheet == "" && len(t.rows) > 0 && !slices.ContainsFunc(t.rows, func(row row) bool { return len(row.cells) > 1 })
	}
	if !slices.ContainsFunc(tables, mayBeSpaced) {
		return nil
	}
	for _, t := range tables {
		t.gatherMentions(t.rows)
	}

	spaced := filter(tables, func(t *table) bool { return mayBeSpaced(t) && g.seemsSpaced(t, filter(tables, mayBeSpaced)) })
	for _, t := range spaced {
		split, err := g.loaded.splitAgainAtSpaces(t.source)
		if err != nil {
			return err
		}
		t.source = split
		t.rows = slices.Clone(split.allRows)
	}
	return nil
}

func (g *guesser) seemsSpaced(t *table, unsplit []*table) bool {
	sampleOf := func(t *table) (lines, fields []string) {
		for _, row := range firstN(t.rows, smallSampleSize) {
			lines = append(lines, row.cells[0])
			fields = append(fields, firstN(fieldsOf(row.cells[0]), smallSampleSize)...)
		}
		return lines, fields
	}
	lines, fields := sampleOf(t)
	isMentioned := func(text string) bool { return g.isMentionedElsewhere(t, text) }
	hasSpace := func(line string) bool { return len(fieldsOf(line)) > 1 }
	if !atLeastHalfPass(lines, hasSpace) || atLeastHalfPass(lines, isMentioned) {
		return false
	}

	inOtherTexts := idSet{}
	for _, other := range unsplit {
		if _, theirs := sampleOf(other); other != t {
			for _, field := range theirs {
				inOtherTexts.add(field)
			}
		}
	}
	const enoughShared = 0.25 // The rest may be its own ids and its seats.
	isShared := func(field string) bool { return inOtherTexts.holds(field) || isMentioned(field) }
	return len(g.tables) == 1 || fractionOf(fields, isShared) >= enoughShared
}
