package infer

import (
	"strings"

	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/vocab"
)

// ownerInName returns a table's stem without a first or last word such as "ranking".
func ownerInName(t *layout.Table) string {
	const separators = " _-"
	isAboutRanking := func(text string) bool {
		return len(vocab.WordsOf(text)) == 1 && vocab.WordsOf(text).Has(vocab.Choice.And(vocab.Score))
	}
	stem := t.Stem()
	if i := strings.LastIndexAny(stem, separators); i > 0 && isAboutRanking(stem[i+1:]) {
		return strings.TrimRight(stem[:i], separators)
	}
	if i := strings.IndexAny(stem, separators); i > 0 && isAboutRanking(stem[:i]) {
		return strings.TrimLeft(stem[i:], separators)
	}
	return stem
}

// sideInName returns the side that the name of a table's file or sheet speaks of. Folders do not count.
func sideInName(t *layout.Table) vocab.Side {
	lastSlash := strings.LastIndexAny(t.NameHint, `/\`)
	return vocab.WordsOf(t.NameHint[lastSlash+1:]).Side()
}
