package tables

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// findDirection decides which way some columns' numbers run. Where nothing says, it takes them as ranks
// with a warning if mayGuess is set and one of them is 1, and otherwise refuses.
func (g *guesser) findDirection(t *table, columns []int, header words, mayGuess bool) direction {
	var cells []string
	for _, c := range columns {
		cells = append(cells, t.columns[c].smallSample()...)
	}
	if mostPass(cells, isPlace) {
		return lowerIsBetter
	}

	// The option is meant for matrices, so a table of pairs goes by its own header first.
	stated := g.options.GetMatrix()
	headerDecides := header.has(rankWords) != header.has(scoreWords)
	headerOverrides := headerDecides && t.hasPairs()
	if stated != pb.TableOptions_MATRIX_UNSPECIFIED && !headerOverrides {
		if stated == pb.TableOptions_MATRIX_SCORES {
			return higherIsBetter
		}
		return lowerIsBetter
	}
	if headerDecides {
		if header.has(scoreWords) {
			return higherIsBetter
		}
		return lowerIsBetter
	}

	if slices.ContainsFunc(cells, isBetweenZeroAndOne) { // No rank is below 1.
		return higherIsBetter
	}

	place := t.headerPlace(columns[0])
	hasOne := slices.ContainsFunc(cells, func(cell string) bool { return foldID(cell) == "1" })
	if mayGuess && hasOne {
		g.guess(place, problem.OrderGuessed.Says("its numbers are taken as ranks, with 1 the best").
			Advise("; if they are scores, say so (--matrix scores)", problem.Set("order", "scores")))
		return lowerIsBetter
	}
	g.fail(place, problem.NoOrder.Says("cannot tell whether a higher or a lower number is better").
		Advise("; say which with --matrix scores or --matrix ranks, or for this table alone with `order` "+inLayout, problem.Set("order", "")))
	return undecided
}

func isBetweenZeroAndOne(cell string) bool {
	value, ok := asNumber(cell)
	return ok && 0 < value && value < 1
}
