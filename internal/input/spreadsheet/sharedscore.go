package spreadsheet

import (
	"cmp"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// rankBySharedScore ranks each hospital's applicants by one column of the doctors' table, for hospitals
// that rank nobody themselves. With no such column, they accept all and the tie-break decides.
func (r *reader) rankBySharedScore(roles tableRoles, applications []preferences, oracles []*pb.Ranked) []preferences {
	r.warnOfUnreadRankings(roles)

	lists := make([]preferences, len(oracles))
	t := roles.doctors
	c := r.findScoreColumn(t)
	if c == noColumn {
		r.warn(roles.hospitals.name, "ranks nobody and the doctors have no score, so every hospital accepts anyone and the tie-break decides")
		for _, oracle := range oracles {
			oracle.AcceptUnlisted = true
		}
		return lists
	}

	order := r.scoreDirection(&t.columns[c])
	t.use(c, "every hospital goes by the "+order.String()+" in")

	scored := make([]bool, len(applications)) // A doctor with a row for each pair is scored only once.
	for i, d := range t.owners {
		if d == nobody || scored[d] || len(applications[d]) == 0 {
			continue
		}
		row := t.rows[i]
		if isBlank(t.cell(row, c)) {
			r.fail(t.cellPlace(row, c), "is blank, and the hospitals order the doctors by "+t.label(c)+"; fill it in")
			continue
		}

		key := order.key(r.readNumber(t, row, c))
		for _, application := range applications[d] {
			h := application.other
			lists[h] = append(lists[h], preference{other: d, key: key})
		}
		scored[d] = true
	}

	// Doctors with equal scores are tied, and are listed in the order of their ids in the table.
	for _, list := range lists {
		slices.SortStableFunc(list, func(a, b preference) int {
			return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.other, b.other))
		})
	}
	return lists
}

// warnOfUnreadRankings warns of each column in the hospitals' table that looks like a ranking, though it names no doctor.
func (r *reader) warnOfUnreadRankings(roles tableRoles) {
	isList := func(cell string) bool { return strings.ContainsAny(cell, ";>") }
	looksLikeRanking := func(col *column) bool {
		holdsText := len(col.sample) > 0 && !col.numeric
		headedLikeRanking := col.words.side() == doctorSide || col.words.has(choiceWords)
		return holdsText && (headedLikeRanking || atLeastHalfPass(col.sample, isList))
	}

	t := roles.hospitals
	for _, c := range t.unusedWhere(looksLikeRanking) {
		r.warn(t.headerPlace(c), t.label(c)+" could be a ranking, but holds no ids of "+roles.doctors.name+", and is skipped")
	}
}

// findScoreColumn returns the column that the options name, or else one headed like a score, or else the only
// column of numbers, or else noColumn.
func (r *reader) findScoreColumn(t *table) int {
	if c := t.columnHeaded(r.options.GetScoreColumn()); c != noColumn {
		return c
	}

	found := t.unusedWhere(func(col *column) bool {
		return col.words.has(scoreWords) || (col.words.has(rankWords) && col.numeric)
	})
	guessed := len(found) == 0
	if guessed {
		found = t.unusedWhere(func(col *column) bool {
			return col.isMostlyNumbers() && !col.words.has(idWords) && !col.words.has(formMetadataWords)
		})
	}
	if len(found) == 0 {
		return noColumn
	}

	c := found[0]
	col := &t.columns[c]
	if len(found) > 1 {
		r.fail(t.name, "the hospitals rank nobody, and both "+t.label(c)+" and "+t.label(found[1])+
			" could order the doctors; name one (--score-column)")
	} else if guessed {
		r.warn(t.headerPlace(c), t.label(c)+" is the only column of numbers, and is taken as "+r.scoreDirection(col).String()+
			" for every hospital; name it (--score-column) to confirm")
	}

	mayBeSchoolYear := col.whole && slices.Equal(col.words, words{"grade"})
	if mayBeSchoolYear && r.options.GetScoreColumn() == "" {
		r.warn(t.headerPlace(c),
			t.label(c)+" could be a school year, but is taken as the score; name it (--score-column) to confirm, or delete it")
	}
	return c
}

// scoreDirection puts the higher score first, unless the options or the header say otherwise.
func (r *reader) scoreDirection(col *column) direction {
	headedLikeRank := (col.words.has(rankWords) || col.words.has(queueWords)) && !col.words.has(scoreWords)
	if r.options.GetLowerScoreFirst() || headedLikeRank {
		return lowerIsBetter
	}
	return higherIsBetter
}
