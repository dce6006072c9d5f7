package spreadsheet

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// rankBySharedScore ranks each hospital's applicants by one column of the doctors' table, for hospitals
// that rank nobody themselves. With no such column, they accept all and the tie-break decides.
func (r *reader) rankBySharedScore(c tableRoles, applications []preferences, oracles []*pb.Ranked) []preferences {
	t := c.doctors
	lists := make([]preferences, len(oracles))
	for _, column := range c.hospitals.unusedWhere(func(c *column) bool {
		return len(c.sample) > 0 && !c.numeric && (c.words.side() > 0 || c.words.has(choiceWords) || fractionOf(c.sample, func(cell string) bool { return strings.ContainsAny(cell, ";>") }) >= 0.5)
	}) {
		r.warn(c.hospitals.cellPlace(c.hospitals.header, column), c.hospitals.label(column)+" could be a ranking, but holds no ids of "+t.name+", and is skipped")
	}
	found := []int{t.columnHeaded(r.options.GetScoreColumn())}
	if found[0] < 0 {
		found = t.unusedWhere(func(c *column) bool { return c.words.has(scoreWords) || c.words.has(rankWords) && c.numeric })
	}
	guessed := len(found) == 0
	if guessed {
		found = t.unusedWhere(func(c *column) bool {
			return c.isMostlyNumbers() && !c.words.has(idWords) && !c.words.has(formMetadataWords)
		})
	}
	if len(found) == 0 {
		r.warn(c.hospitals.name, "ranks nobody and the doctors have no score, so every hospital accepts anyone and the tie-break decides")
		for _, oracle := range oracles {
			oracle.AcceptUnlisted = true
		}
		return lists
	}
	if len(found) > 1 {
		r.fail(t.name, "the hospitals rank nobody, and both "+t.label(found[0])+" and "+t.label(found[1])+" could order the doctors; name one (--score-column)")
	}
	sign := scores
	if header := t.columns[found[0]].words; r.options.GetLowerScoreFirst() || (header.has(rankWords) || header.has(queueWords)) && !header.has(scoreWords) {
		sign = ranks
	}
	if guessed && len(found) == 1 {
		r.warn(t.cellPlace(t.header, found[0]), t.label(found[0])+" is the only column of numbers, and is taken as "+directions[sign]+" for every hospital; name it (--score-column) to confirm")
	}
	if column := &t.columns[found[0]]; column.whole && slices.Equal(column.words, words{"grade"}) && r.options.GetScoreColumn() == "" {
		r.warn(t.cellPlace(t.header, found[0]), t.label(found[0])+" could be a school year, but is taken as the score; name it (--score-column) to confirm, or delete it")
	}
	t.use(found[0], "every hospital goes by the "+directions[sign]+" in")
	for i, d := range t.owners {
		if d < 0 || len(applications[d]) == 0 {
			continue
		}
		if trim(t.cell(t.rows[i], found[0])) == "" {
			r.fail(t.cellPlace(t.rows[i], found[0]), "is blank, and the hospitals order the doctors by "+t.label(found[0])+"; fill it in")
			continue
		}
		value := r.readNumber(t, t.rows[i], found[0])
		for _, application := range applications[d] {
			lists[application.other] = append(lists[application.other], preference{other: d, key: sign * value})
		}
		applications[d] = nil // a doctor with a row for each pair is ranked once
	}
	for _, list := range lists {
		slices.SortStableFunc(list, func(a, b preference) int { return cmp.Or(cmp.Compare(a.key, b.key), a.other-b.other) })
	}
	return lists
}
