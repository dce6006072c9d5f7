package decode

import "strconv"

const (
	// maxInt32Digits is the most digits that always fit in an int32.
	maxInt32Digits = 9
	// maxExactDigits is the most digits that a float64 always holds exactly.
	maxExactDigits = 15
)

var powersOfTen = [maxExactDigits]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14}

// smallInteger reads a non-negative integer of at most maxInt32Digits digits.
func (s *scanner) smallInteger() int32 {
	s.peek()
	value, digits := s.wholePart()
	if digits > maxInt32Digits {
		s.fail()
	}
	return int32(value)
}

// decimal reads a number with no exponent.
func (s *scanner) decimal() float64 {
	s.peek()
	start := s.at
	sign := 1.0
	if s.take('-') {
		sign = -1
	}
	whole, wholeDigits := s.wholePart()

	var fraction int64
	var places int
	if s.at < len(s.data) && s.data[s.at] == '.' {
		s.at++
		fraction, places = s.digits()
		if places == 0 {
			s.fail()
		}
	}
	if s.failed {
		return 0
	}

	if wholeDigits+places <= maxExactDigits {
		// Both operands of the division are exact, so it rounds just as ParseFloat would, and is faster.
		scale := powersOfTen[places]
		withoutPoint := whole*int64(scale) + fraction
		return sign * (float64(withoutPoint) / scale)
	}

	value, err := strconv.ParseFloat(alias(s.data[start:s.at]), 64)
	if err != nil {
		s.fail()
	}
	return value
}

// wholePart reads the digits before a number's point. JSON needs at least one, and allows no leading zero.
func (s *scanner) wholePart() (value int64, count int) {
	start := s.at
	value, count = s.digits()
	if count == 0 || (count > 1 && s.data[start] == '0') {
		s.fail()
	}
	return value, count
}

// digits reads a run of digits, and returns their value and how many there were. The value means nothing
// if there were too many for an int64.
func (s *scanner) digits() (value int64, count int) {
	for s.at < len(s.data) {
		digit := s.data[s.at] - '0' // A byte below '0' wraps round to more than 9.
		if digit > 9 {
			break
		}
		value = 10*value + int64(digit)
		count++
		s.at++
	}
	return value, count
}
