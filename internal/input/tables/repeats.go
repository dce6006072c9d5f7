package tables

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/problem"
)

// checkSameOwner refuses two rows with one id, unless they are plainly about the same doctor or hospital.
func (g *guesser) checkSameOwner(t *table, upper, lower row, owners *idList) {
	differing := t.columnsDiffering(upper, lower)
	if len(differing) == 0 {
		return
	}
	if doubt := g.doubtAbout(t, upper, lower, differing); doubt != nil {
		g.refuseRepeat(t, upper, lower, owners, doubt)
	} else {
		t.laterRowCounts = true
	}
}

// doubtAbout says why two rows that share an id and differ in some columns may be about two people, or returns nothing.
func (g *guesser) doubtAbout(t *table, upper, lower row, differing []int) *problem.Problem {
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
			g.isMentionedElsewhere(t, col.header)
	}
	unexplained := filter(differing, func(c int) bool { return !isAnswer(c) })
	if t.has(useTimestamp) || isNumberOrAddress && t.role == roleDoctors && len(unexplained) == 0 {
		return nil
	}
	return problem.RepeatedID.Says("they differ under {column}, with no timestamp to show a second submission",
		t.label(append(unexplained, differing...)[0]))
}
