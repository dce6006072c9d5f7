package exports

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// microsoftForms recognises the responses to a Microsoft Form. In any language they start with the response's number, the
// times of its start and completion, an address and a name. A question that asks for a ranking has cells such as "A;B;C;".
func microsoftForms(e *Export) bool {
	const number, start, completion, address, name = 0, 1, 2, 3, 4
	holdsTimes := func(c int) bool { return pick.AllPass(e.sample(c), layout.IsTime) }
	if spell.Fold(e.Header.At(number)) != "id" || !holdsTimes(start) || !holdsTimes(completion) {
		return false
	}
	e.Name = "Microsoft Forms"
	e.ResponseID = number
	e.Timestamp = completion
	e.Added = append(e.columns(startsWithAny("Points - ", "Feedback - ", "Quiz feedback", "Last modified time")), start)
	for _, c := range e.columns(startsWithAny("Total points")) {
		if e.isSameForAll(c) {
			e.Added = append(e.Added, c)
		}
	}
	if isAnonymous := len(e.sample(name)) == 0 && e.isSameForAll(address) && len(e.Answers) > 1; isAnonymous {
		e.Added = append(e.Added, address, name)
	}

	if rankings := pick.Filter(e.columns(func(string) bool { return true }), e.holdsWholeRankings); len(rankings) == 1 {
		e.Ranking = rankings
		e.RankingUse = layout.UseChoices
	}
	return true
}

// MicrosoftSheet is the hidden sheet in which Microsoft Forms keeps what ties a workbook to its form.
const MicrosoftSheet = "_56F9DC9755BA473782653E2940F9"

// holdsWholeRankings tells a ranking from ticked boxes, which are written alike: everyone has put all the options in order.
func (e *Export) holdsWholeRankings(c int) bool {
	sorted := func(cell string) string { return strings.Join(slices.Sorted(strings.SplitSeq(cell, ";")), ";") }
	cells := e.sample(c)
	return !e.isSameForAll(c) && pick.MostPass(cells, func(cell string) bool {
		return strings.HasSuffix(cell, ";") && strings.Count(cell, ";") > 1 && sorted(cell) == sorted(cells[0])
	})
}
