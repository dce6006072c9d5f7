package build

import (
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/input/tables/pattern"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// Where no table lists the caps, each new name beside a hospital makes one. A supervisor whose name is written in two
// ways would then have their seats twice.

// betweenNames matches what may stand between two people's names.
var betweenNames = pattern.Lazy(`[,;/&+\n]| (and|und|et) `)

// checkCapNames looks over the caps from the first that no table lists. It is given a place that names each.
func (b *builder) checkCapNames(first int, places map[int]problem.Place) {
	const mostCompared = 1000
	byPerson := map[string]string{}
	for shared, id := range b.Caps.IDs {
		other, isKnown := byPerson[personIn(id)]
		isSlip := func(earlier string) bool {
			const fewestBytes = 5 // A shorter name is near others by chance.
			return len(id) >= fewestBytes && !spell.HasDigit(id) && problem.IsOneSlipFrom(id, earlier)
		}
		switch earlier := b.Caps.IDs[:min(shared, mostCompared)]; {
		case shared < first:
		case isKnown:
			b.Fail(places[shared], problem.NearSpelling.Says(`"{id}" would be a cap of its own, with seats beside those of "{other}"; `+
				"spell them alike, or tell them apart", id, other))
		case slices.ContainsFunc(earlier, isSlip):
			b.Warn(places[shared], problem.NearSpelling.Says(`"{id}" is taken as a cap of its own`, id).
				Meaning(earlier[slices.IndexFunc(earlier, isSlip)]))
		}
		byPerson[personIn(id)] = id
	}

	for shared := first; shared < len(b.Caps.IDs); shared++ {
		id := b.Caps.IDs[shared]
		for _, part := range betweenNames().Split(id, -1) {
			if other, isKnown := byPerson[personIn(part)]; isKnown && personIn(part) != personIn(id) {
				b.Fail(places[shared], problem.Contradiction.Says(`"{id}" names "{other}" and someone else, and {a hospital} is under one `+
					"cap at most; name the one whose seats it takes", id, other))
				break
			}
		}
	}
}

// personIn returns a name without its titles and marks, and with its words in one order.
func personIn(name string) string {
	words := slices.DeleteFunc(vocab.WordsOf(name), vocab.Honorific.Holds)
	if len(words) == 0 {
		return name
	}
	if !spell.HasDigit(name) {
		slices.Sort(words)
	}
	return strings.Join(words, " ")
}
