package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// checkSameOwner refuses two rows with one id, unless they are plainly about the same doctor or hospital.
func (r *reader) checkSameOwner(t *table, upper, lower row, owners *idList) {
	differs := func(c int) bool {
		return t.columns[c].use != useTimestamp && foldID(t.cell(upper, c)) != foldID(t.cell(lower, c))
	}
	differing := filter(t.allColumns(), differs)
	if len(differing) == 0 || t.stated && t.laterRowCounts {
		return
	}

	doubt := problem.RepeatedID.Says("the layout does not let an id come twice")
	if !t.stated {
		doubt = r.doubtAbout(t, upper, lower, differing)
	}
	if doubt == nil {
		t.laterRowCounts = true
		return
	}
	r.fail(t.cellPlace(lower, t.idColumn),
		doubt.After(`"{id}" is in row {row} too, and `, t.cell(lower, t.idColumn), fmt.Sprint(upper.number)).
			Then(". If these are two "+owners.plural+", tell them apart").
			Advise(", as several columns under `id` can. If the later row is to count, say `laterRowCounts: true` "+inLayout,
				useID.remedy(""), problem.Set("laterRowCounts", "true")))
}

// doubtAbout says why two rows that share an id and differ in some columns may be about two people, or returns nothing.
func (r *reader) doubtAbout(t *table, upper, lower row, differing []int) *problem.Problem {
	id := t.cell(lower, t.idColumn)
	isNumberOrAddress := hasDigit(id) || strings.Contains(id, "@") || t.columns[t.idColumn].words.has(idWords)
	for _, c := range differing {
		col := &t.columns[c]
		a := t.cell(upper, c)
		b := t.cell(lower, c)
		if isBlank(a) || isBlank(b) || col.words.isQuestion() || t.isResponseID(c) {
			continue
		}

		namesSomeoneElse := col.isName() && !slices.ContainsFunc(wordsOf(a), func(word string) bool { return slices.Contains(wordsOf(b), word) })
		tellsNamesakesApart := col.words.has(nameWords) || col.words.has(idWords) || col.words.has(classWords)
		if namesSomeoneElse || !isNumberOrAddress && tellsNamesakesApart {
			return problem.RepeatedID.Says(`under {column} they have "{first}" and "{second}"`, t.label(c), a, b)
		}
	}

	// With no timestamp, one person's second row can differ only in what it asks for.
	isAnswer := func(c int) bool {
		col := &t.columns[c]
		return col.words.isQuestion() || col.ordinal > 0 || col.header == "" || col.option != col.header || t.isResponseID(c) ||
			r.isMentionedElsewhere(t, col.header)
	}
	unexplained := filter(differing, func(c int) bool { return !isAnswer(c) })
	if t.has(useTimestamp) || isNumberOrAddress && t.role == roleDoctors && len(unexplained) == 0 {
		return nil
	}
	return problem.RepeatedID.Says("they differ under {column}, with no timestamp to show a second submission",
		t.label(append(unexplained, differing...)[0]))
}
