package tables

import (
	"strings"
)

// ownerInName returns a table's stem without a first or last word such as "ranking".
func (t *table) ownerInName() string {
	const separators = " _-"
	isAboutRanking := func(text string) bool {
		return len(wordsOf(text)) == 1 && wordsOf(text).has(choiceWords.and(scoreWords))
	}
	stem := t.stem()
	if i := strings.LastIndexAny(stem, separators); i > 0 && isAboutRanking(stem[i+1:]) {
		return strings.TrimRight(stem[:i], separators)
	}
	if i := strings.IndexAny(stem, separators); i > 0 && isAboutRanking(stem[:i]) {
		return strings.TrimLeft(stem[i:], separators)
	}
	return stem
}

// sideInName returns the side that the name of a table's file or sheet speaks of. Folders do not count.
func (t *table) sideInName() side {
	lastSlash := strings.LastIndexAny(t.nameHint, `/\`)
	return wordsOf(t.nameHint[lastSlash+1:]).side()
}
