package exports

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// moodle recognises the ratings that Moodle's Fair Allocation exports. After a person's names, each choice has the columns
// "A", "A - Text" and "A - Allocation", whose endings are translated. The first has a number, and whichever way the teacher
// had the choices rated, a higher one is better and a 0 or a blank rules the choice out.
func moodle(e *Export) bool {
	endingOf := func(c, choice int) string {
		rest, isOfChoice := strings.CutPrefix(e.Header.At(c), e.Header.At(choice))
		rest = spell.Trim(rest)
		if !isOfChoice || !strings.HasPrefix(rest, "- ") {
			return ""
		}
		return rest
	}
	var choices, added []int
	for c := 1; c < len(e.Header.Cells); c++ {
		if endingOf(c+1, c) != "" && endingOf(c+2, c) != "" {
			choices = append(choices, c)
			added = append(added, c+1, c+2)
			c += 2
		}
	}
	if len(choices) < 2 {
		return false
	}
	first := choices[0]
	// A second row says which groups each choice is open to, and is nobody's.
	if !slices.ContainsFunc(pick.First(e.Answers[0].Cells, first), func(cell string) bool { return !spell.IsBlank(cell) }) {
		e.Structure = e.Answers[:1]
		e.Answers = e.Answers[1:]
	}
	isChoice := func(c int) bool {
		endsAlike := endingOf(c+1, c) == endingOf(first+1, first) && endingOf(c+2, c) == endingOf(first+2, first)
		return endsAlike && !slices.ContainsFunc(e.sample(c), func(cell string) bool { return !spell.IsNumber(cell) })
	}
	e.Name = "Moodle's Fair Allocation"
	e.Added = added
	e.Ranking = choices
	e.RankingUse = layout.UseGrid
	e.Order = layout.HigherIsBetter
	return pick.AllPass(choices, isChoice)
}
