package infer

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/input/tables/spell"
	"github.com/matchd/matchd/internal/input/tables/vocab"
	"github.com/matchd/matchd/internal/problem"
)

// findDirection decides which way some columns' numbers run. Where nothing says, it takes them as ranks
// with a warning if mayGuess is set and one of them is 1, and otherwise refuses.
func (g *guesser) findDirection(t *layout.Table, columns []int, header vocab.Words, mayGuess bool) layout.Direction {
	var cells []string
	for _, c := range columns {
		cells = append(cells, t.Columns[c].SmallSample()...)
	}
	if pick.MostPass(cells, vocab.IsPlace) {
		return layout.LowerIsBetter
	}

	// The option is meant for matrices, so a table of pairs goes by its own header first.
	stated := g.options.GetMatrix()
	headerDecides := header.Has(vocab.Rank) != header.Has(vocab.Score)
	headerOverrides := headerDecides && t.HasPairs()
	if stated != pb.TableOptions_MATRIX_UNSPECIFIED && !headerOverrides {
		if stated == pb.TableOptions_MATRIX_SCORES {
			return layout.HigherIsBetter
		}
		return layout.LowerIsBetter
	}
	if headerDecides {
		if header.Has(vocab.Score) {
			return layout.HigherIsBetter
		}
		return layout.LowerIsBetter
	}

	if slices.ContainsFunc(cells, isBetweenZeroAndOne) { // No rank is below 1.
		return layout.HigherIsBetter
	}

	place := t.HeaderPlace(columns[0])
	hasOne := slices.ContainsFunc(cells, func(cell string) bool { return spell.Fold(cell) == "1" })
	if mayGuess && hasOne {
		g.Guess(place, problem.OrderGuessed.Says("its numbers are taken as ranks, with 1 the best").
			Advise("; if they are scores, say so (--matrix scores)", problem.Set("order", "scores")))
		return layout.LowerIsBetter
	}
	unclear := problem.NoOrder.Says("cannot tell whether a higher or a lower number is better")
	if t.Transposed {
		unclear.After("has a ranking in each column (`byColumn`), but matchd ")
	}
	g.Fail(place, unclear.
		Advise("; say which with --matrix scores or --matrix ranks, or for this table alone with `order` "+layout.InLayout,
			problem.Set("order", "")))
	return layout.Undecided
}

func isBetweenZeroAndOne(cell string) bool {
	value, ok := spell.AsNumber(cell)
	return ok && 0 < value && value < 1
}
