package exports

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// googleTimestamps head the first column, in the language of the form's owner.
var googleTimestamps = []string{
	"Timestamp", "Zeitstempel", "Horodateur", "Marca temporal", "Carimbo de data/hora", "Tijdstempel", "Informazioni cronologiche",
}

// googleForms recognises the responses to a Google Form. Each row of a grid has a column, headed "question [row]".
// A quiz adds "question [Score]" and "question [Feedback]", which look like such rows.
func googleForms(e *Export) bool {
	if !slices.Contains(googleTimestamps, spell.Trim(e.Header.At(0))) {
		return false
	}
	e.Name = "Google Forms"
	e.Timestamp = 0
	for _, c := range e.columns(func(header string) bool { return strings.HasSuffix(header, " [Feedback]") }) {
		if strings.HasSuffix(e.Header.At(c-1), " [Score]") {
			e.Added = append(e.Added, c-1, c)
		}
	}
	for _, c := range e.columns(func(header string) bool { return header == "Score" || header == "Total score" }) {
		if e.isSameForAll(c) && pick.AllPass(e.sample(c), func(cell string) bool { return strings.Contains(cell, " / ") }) {
			e.Added = append(e.Added, c)
		}
	}

	// A grid may have the places for its rows, with names in its cells.
	questions := map[string]bool{}
	places := pick.Filter(e.columns(func(header string) bool { return placeOfRow(header) > 0 }), func(c int) bool {
		return !pick.MostPass(e.sample(c), func(cell string) bool { return spell.IsNumber(cell) || vocab.IsPlace(cell) })
	})
	for _, c := range places {
		question, _ := layout.SplitOption(spell.Trim(e.Header.At(c)))
		questions[question] = true
	}
	slices.SortStableFunc(places, func(a, b int) int { return placeOfRow(e.Header.At(a)) - placeOfRow(e.Header.At(b)) })
	if len(questions) == 1 && len(places) > 1 && len(e.sample(places[0])) > 0 && !slices.ContainsFunc(e.sample(places[0]), vocab.IsYesOrNo) {
		e.Ranking = places
		e.RankingUse = layout.UseChoices
	}
	return true
}

// placeOfRow returns 2 for "question [2]" or "question [2nd choice]", and 0 for a header that ends in no place.
func placeOfRow(header string) int {
	_, row := layout.SplitOption(spell.Trim(header))
	switch {
	case !strings.HasSuffix(spell.Trim(header), "]"):
		return 0
	case spell.IsNumber(row) && spell.IsSmallNumber(row):
		return spell.NumberIn(row)
	case vocab.WordsOf(row).Has(vocab.Choice), len(strings.Fields(row)) == 1: // "First aid" is no place.
		return vocab.PlaceIn(row)
	default:
		return 0
	}
}
