package market

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// Millionths rounds a number to millionths. If it cannot, it returns the problem instead.
func Millionths(number float64) (int64, *problem.Problem) {
	scaled := math.RoundToEven(number * 1e6)
	switch {
	case !isFinite(number):
		return 0, problem.OutOfRange.Says("is {number}; it must be finite", fmt.Sprint(number))
	case math.Abs(scaled) > oracle.MaxMagnitude:
		return 0, problem.OutOfRange.Says("is {number}; past 10^12 a sum could overflow", fmt.Sprint(number))
	}
	return int64(scaled), nil
}

// amount is a doctor's value or cost.
type amount struct {
	doctor     int32
	millionths int64
}

// sign says which numbers a field allows.
type sign bool

const (
	anySign     sign = true
	notNegative sign = false
)

// numberChecker checks the numbers of one oracle, and sums their magnitudes.
type numberChecker struct {
	*checker
	magnitude int64 // stops at oracle.MaxMagnitude + 1
}

// round rounds a number to millionths and adds it to the magnitude. It also returns what is wrong with it, if anything.
func (c *numberChecker) round(number float64, allowed sign) (int64, *problem.Problem) {
	millionths, cause := Millionths(number)
	if cause == nil && number < 0 && allowed == notNegative {
		cause = problem.OutOfRange.Says("is {number}; it cannot be negative", fmt.Sprint(number))
	}
	c.magnitude = min(c.magnitude+max(millionths, -millionths), oracle.MaxMagnitude+1)
	return millionths, cause
}

// amounts compiles a map of numbers by doctor. The result is in no order.
func (c *numberChecker) amounts(field string, byID map[string]float64, allowed sign) []amount {
	c.idScratch = c.idScratch[:0]
	c.numberScratch = c.numberScratch[:0]
	for id, number := range byID {
		c.idScratch = append(c.idScratch, id)
		c.numberScratch = append(c.numberScratch, number)
	}
	return c.amountsOf(field, c.idScratch, c.numberScratch, allowed)
}

// deferredAmounts is amounts for the map that the hospital's message lacks.
func (c *numberChecker) deferredAmounts(field string, allowed sign) []amount {
	var isPlain bool
	c.idScratch, c.numberScratch, isPlain = c.lean.Reader.Values(c.deferred.Text, c.idScratch[:0], c.numberScratch[:0])
	if !isPlain {
		c.isNotPlain.Store(true)
		return nil
	}
	amounts := c.amountsOf(field, c.idScratch, c.numberScratch, allowed)

	// A map cannot repeat an id. Only a known one shows here, so any problem is left for a decoder that can tell.
	c.listed.reset(len(c.Doctors))
	for _, a := range amounts {
		isPlain = isPlain && a.doctor >= 0 && !c.wasJustListed(a.doctor)
		if isPlain {
			c.listed.add(a.doctor)
		}
	}
	if !isPlain {
		c.isNotPlain.Store(true)
	}
	return amounts
}

func (c *numberChecker) amountsOf(field string, ids []string, numbers []float64, allowed sign) []amount {
	c.doctorScratch = slices.Grow(c.doctorScratch[:0], len(ids))[:len(ids)]
	c.doctorIndex.findAll(ids, c.doctorScratch)
	amounts := make([]amount, len(ids))
	type wrongEntry struct {
		place int
		cause *problem.Problem // of the number; nil if only the id is wrong
	}
	var wrong []wrongEntry
	for i, d := range c.doctorScratch {
		millionths, cause := c.round(numbers[i], allowed)
		amounts[i] = amount{d, millionths}
		if cause != nil || d < 0 {
			wrong = append(wrong, wrongEntry{i, cause})
		}
	}

	// Problems are reported by id, and not in a map's random order.
	slices.SortFunc(wrong, func(a, b wrongEntry) int { return strings.Compare(ids[a.place], ids[b.place]) })
	for _, entry := range wrong {
		id := ids[entry.place]
		at := field + "[" + problem.Quote(id) + "]"
		if entry.cause != nil {
			c.fail(at, entry.cause)
		}
		if amounts[entry.place].doctor < 0 {
			c.failUnknown(at, id, c.doctorIndex)
		}
	}
	return amounts
}

// countForEveryDoctor adds to the magnitude a number that may be added for each doctor.
func (c *numberChecker) countForEveryDoctor(magnitude int64) {
	doctors := max(1, int64(len(c.Doctors)))
	c.magnitude = min(c.magnitude+min(magnitude, oracle.MaxMagnitude/doctors+1)*doctors, oracle.MaxMagnitude+1)
}
