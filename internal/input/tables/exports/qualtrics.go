package exports

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/load"
	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

var (
	// qualtricsAdded are the folded codes of the columns that say nothing of a match.
	qualtricsAdded = strings.Fields("startdate enddate status ipaddress progress finished responseset locationlatitude " +
		"locationlongitude locationaccuracy distributionchannel userlanguage")
	// qualtricsTests are the kinds of response, in words and in numbers, that are previews, tests or spam.
	qualtricsTests = []string{"survey preview", "survey test", "spam", "1", "2", "8", "9", "17"}
	// A question that has its options put into groups has a column for each group, and one for each option's rank in each.
	qualtricsGroup = pattern.Lazy(`_\d+_GROUP$`)
	qualtricsRank  = pattern.Lazy(`_\d+_\d+_RANK$`)
)

// qualtrics recognises an export from Qualtrics. Its first row has codes, which are in English, and its second the questions.
// A CSV file has a third, of ids for importing it again.
func qualtrics(e *Export) bool {
	codes := *e
	column := func(code string) int {
		return append(codes.columns(func(header string) bool { return spell.Fold(header) == code }), layout.NoColumn)[0]
	}
	hasImportIDs := len(e.Answers) > 1 && startsWithAny(`{"ImportId"`, `{'ImportId'`)(e.Answers[1].FirstText())
	hasQuestions := column("startdate") == 0 && column("responseid") > 0 && !layout.IsTime(e.Answers[0].At(0))
	if !hasImportIDs && !hasQuestions {
		return false
	}
	e.Name = "Qualtrics"
	e.Header = e.Answers[0]
	e.Answers = e.Answers[1:]
	if hasImportIDs {
		e.Structure = e.Answers[:1]
		e.Answers = e.Answers[1:]
	}
	e.ResponseID = column("responseid")
	e.Timestamp = max(column("enddate"), column("recordeddate"))
	e.Added = pick.Filter(codes.columns(func(code string) bool {
		return slices.Contains(qualtricsAdded, spell.Fold(code)) || strings.HasPrefix(code, "Duration (")
	}), func(c int) bool { return c != e.Timestamp })

	says := func(row load.Row, c int, answers ...string) bool {
		return c != layout.NoColumn && slices.Contains(answers, spell.Fold(row.At(c)))
	}
	status := column("status")
	finished := column("finished")
	e.Tests = pick.Filter(e.Answers, func(row load.Row) bool { return says(row, status, qualtricsTests...) })
	e.Unfinished = map[int]bool{}
	for _, row := range e.Answers {
		e.Unfinished[row.Number] = says(row, finished, "false", "0")
		if slices.Contains(row.Cells, "-99") { // It may be set to write that for whatever was seen and not answered.
			e.Unacceptable = []string{"-99"}
		}
	}
	e.readGroups(codes.columns(qualtricsGroup().MatchString), codes.columns(qualtricsRank().MatchString))
	return true
}

// readGroups takes groups that are named "1st choice" and so on as the ranking. With other groups it is in the ranks.
func (e *Export) readGroups(groups, ranks []int) {
	placeOf := func(c int) int {
		_, name, _ := strings.Cut(e.Header.At(c), " - Groups - ")
		return vocab.PlaceIn(name)
	}
	if len(groups) < 2 || !pick.AllPass(groups, func(c int) bool { return placeOf(c) > 0 }) {
		e.Added = append(e.Added, groups...)
		return
	}
	e.Added = append(e.Added, ranks...)
	if slices.IsSortedFunc(groups, func(a, b int) int { return placeOf(a) - placeOf(b) }) { // or else they are of two questions
		e.Ranking = groups
		e.RankingUse = layout.UseTiers
	}
}
