package market

import (
	"fmt"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle"
)

// Millionths rounds a number to millionths. If it cannot, it returns the cause instead.
func Millionths(number float64) (int64, string) {
	scaled := math.RoundToEven(number * 1e6)
	switch {
	case math.IsNaN(number) || math.IsInf(number, 0):
		return 0, fmt.Sprintf("is %v; it must be finite", number)
	case math.Abs(scaled) > oracle.MaxMagnitude:
		return 0, fmt.Sprintf("is %g; past 10^12 a sum could overflow", number)
	}
	return int64(scaled), ""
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

// round rounds a number to millionths, or returns what is wrong with it.
func (c *numberChecker) round(number float64, allowed sign) (int64, string) {
	millionths, cause := Millionths(number)
	if cause == "" && number < 0 && allowed == notNegative {
		cause = fmt.Sprintf("is %g; it cannot be negative", number)
	}
	c.magnitude = min(c.magnitude+max(millionths, -millionths), oracle.MaxMagnitude+1)
	return millionths, cause
}

// amounts compiles a map of numbers by doctor. The result is in no order.
func (c *numberChecker) amounts(field string, numbers map[string]float64, allowed sign) []amount {
	amounts := make([]amount, 0, len(numbers))
	ids := c.idScratch[:0]
	var wrong []string
	for id, number := range numbers {
		millionths, cause := c.round(number, allowed)
		amounts = append(amounts, amount{millionths: millionths})
		ids = append(ids, id)
		if cause != "" {
			wrong = append(wrong, id)
		}
	}
	c.idScratch = ids

	c.doctorScratch = slices.Grow(c.doctorScratch[:0], len(ids))[:len(ids)]
	c.doctorIndex.findAll(ids, c.doctorScratch)
	for i, d := range c.doctorScratch {
		amounts[i].doctor = d
		if d < 0 {
			wrong = append(wrong, ids[i])
		}
	}

	slices.Sort(wrong) // so that the problems do not come in the map's random order
	for _, id := range slices.Compact(wrong) {
		at := field + "[" + invalid.Quote(id) + "]"
		if _, cause := c.round(numbers[id], allowed); cause != "" {
			c.fail(at, cause)
		}
		if c.doctorIndex.find(id) < 0 {
			c.failUnknown(at, id, c.doctorIndex)
		}
	}
	return amounts
}
