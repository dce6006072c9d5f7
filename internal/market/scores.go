package market

import (
	"fmt"
	"maps"
	"math"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// scores is the numbers that a ranking was made from. They are only a label, but explanations quote them, so they are
// held to the ranking.
type scores struct {
	name          string
	values        []float64 // of the ranking's last doctors
	worstAccepted *float64
	refused       map[int32]float64 // by doctor
}

// scores checks the scores of a ranking.
func (c *checker) scores(field string, message *pb.Scores, r *ranking) *scores {
	if message == nil {
		return nil
	}
	c.checkKnownFields(field, message)
	c.checkLabel(field+".name", message.GetName())
	s := &scores{name: message.GetName(), values: slices.Clone(message.GetNumbers())}
	if message.WorstAccepted != nil {
		s.worstAccepted = new(message.GetWorstAccepted())
	}
	// isWorse reports whether score a is strictly worse than score b.
	isWorse := func(a, b float64) bool { return a != b && (a > b) == message.GetLowerIsBetter() }
	if !isFinite(message.GetWorstAccepted()) {
		c.fail(field+".worstAccepted", problem.OutOfRange.Says("is not a finite number"))
	}
	c.checkScoreValues(field+".numbers", s.values, r, isWorse)
	s.refused = c.refusedScores(field+".refused", message, isWorse)
	return s
}

func isFinite(number float64) bool { return !math.IsNaN(number) && !math.IsInf(number, 0) }

func (c *checker) checkScoreValues(field string, values []float64, r *ranking, isWorse func(a, b float64) bool) {
	first := len(r.doctors) - len(values)
	if first < 0 {
		c.fail(field, problem.WrongLength.Says("has {count} numbers for a ranking of {length}", fmt.Sprint(len(values)),
			fmt.Sprint(len(r.doctors))))
		return
	}
	for i, value := range values {
		place := first + i
		isTied := place > 0 && r.rankAt(place) == r.rankAt(place-1)
		switch {
		case !isFinite(value):
			c.fail(element(field, i), problem.OutOfRange.Says("is not a finite number"))
		case isTied && (i == 0 || value != values[i-1]):
			c.fail(element(field, i), problem.OutOfOrder.Says("must be the same as the score of the {doctor} before, since the ranking ties them"))
		case !isTied && i > 0 && !isWorse(value, values[i-1]):
			c.fail(element(field, i), problem.OutOfOrder.Says("is {score}, which must be worse than the {before} before it, as the ranking is",
				fmt.Sprint(value), fmt.Sprint(values[i-1])))
		}
	}
}

func (c *checker) refusedScores(field string, message *pb.Scores, isWorse func(a, b float64) bool) map[int32]float64 {
	refused := make(map[int32]float64, len(message.GetRefused()))
	for _, id := range slices.Sorted(maps.Keys(message.GetRefused())) {
		value := message.GetRefused()[id]
		d := c.doctorIndex.find(id)
		switch {
		case d < 0:
			c.failUnknown(field, id, c.doctorIndex)
		case message.WorstAccepted == nil || !isFinite(value) || !isWorse(value, message.GetWorstAccepted()):
			c.fail(field, problem.Contradiction.Says(`gives "{id}" {score}, which must be worse than worstAccepted`, id, fmt.Sprint(value)))
		default:
			refused[d] = value
		}
	}
	return refused
}
