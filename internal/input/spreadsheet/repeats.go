package spreadsheet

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

	doubt := "the layout does not let an id come twice"
	if !t.stated {
		doubt = r.doubtAbout(t, upper, lower, differing)
	}
	if doubt == "" {
		t.laterRowCounts = true
		return
	}
	r.fail(t.cellPlace(lower, t.idColumn), fmt.Sprintf("%s is in row %d too, and %s. If these are two %ss, tell them apart, "+
		"as several columns under `id` can. If the later row is to count, say `laterRowCounts: true` %s",
		problem.Quote(t.cell(lower, t.idColumn)), upper.number, doubt, owners.noun, inLayout))
}

// doubtAbout says why two rows that share an id and differ in some columns may be about two people, or returns nothing.
func (r *reader) doubtAbout(t *table, upper, lower row, differing []int) string {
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
			return fmt.Sprintf("under %s they have %s and %s", t.label(c), problem.Quote(a), problem.Quote(b))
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
		return ""
	}
	return "they differ under " + t.label(append(unexplained, differing...)[0]) + ", with no timestamp to show a second submission"
}
