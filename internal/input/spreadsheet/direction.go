package spreadsheet

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// A key is a number times one of these.
const ranks, scores = 1.0, -1.0

var directions = map[float64]string{ranks: "ranks (lower is better)", scores: "scores (higher is better)"}

// findDirection decides which way some columns' numbers run. Where nothing says, it takes them as ranks
// with a warning if mayGuess, and otherwise refuses.
func (r *reader) findDirection(t *table, columns []int, header words, mayGuess bool) float64 {
	var cells []string
	for _, c := range columns {
		cells = append(cells, t.columns[c].sample[:min(len(t.columns[c].sample), 50)]...)
	}
	stated := r.options.GetMatrix()
	headed := header.has(rankWords) != header.has(scoreWords)
	switch {
	case fractionOf(cells, func(cell string) bool { return placeIn(cell) > 0 }) > 0.5:
		return ranks
	case stated != pb.TableOptions_MATRIX_UNSPECIFIED && (t.pairColumn < 0 || !headed):
		if stated == pb.TableOptions_MATRIX_SCORES {
			return scores
		}
	case headed:
		if header.has(scoreWords) {
			return scores
		}
	case slices.ContainsFunc(cells, func(cell string) bool { value, _ := parseNumber(cell, true); return 0 < value && value < 1 }):
		return scores // no rank is below 1
	case mayGuess && slices.ContainsFunc(cells, func(cell string) bool { return foldID(cell) == "1" }):
		r.warn(t.cellPlace(t.header, columns[0]), "its numbers are taken as ranks, with 1 the best; if they are scores, say so (--matrix scores)")
	default:
		r.fail(t.cellPlace(t.header, columns[0]), "cannot tell whether a higher or a lower number is better; say which with --matrix scores or --matrix ranks")
	}
	return ranks
}

// readKey reads a rank or a score, and reports whether it makes the pair acceptable.
func (r *reader) readKey(t *table, row row, c int, sign float64) (float64, bool) {
	cell := t.cell(row, c)
	if trim(cell) == "" {
		return 0, false
	}
	if place := placeIn(cell); place > 0 && sign == ranks {
		return float64(place), true
	}
	if t.columns[c].labelled && !isNumber(cell) && numberIn(cell) > 0 {
		return sign * float64(numberIn(cell)), true
	}
	if isPlaceholder(cell) {
		r.warnOnce(t, "blank", t.cellPlace(row, c), invalid.Quote(cell)+" is taken as a blank")
		return 0, false
	}
	value := r.readNumber(t, row, c)
	if value < 0 {
		r.fail(t.cellPlace(row, c), invalid.Quote(cell)+" is negative; use 0 or a blank for unacceptable, and positive numbers otherwise")
	}
	return sign * value, value > 0
}
