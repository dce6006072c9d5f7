package decode

import "strconv"

// digits reads a run of digits, and returns how many there were and, if few enough, their value.
func (s *scanner) digits() (value int64, count int) {
	for ; s.at < len(s.data) && s.data[s.at]-'0' <= 9; s.at++ {
		value = 10*value + int64(s.data[s.at]-'0')
		count = count + 1
	}
	return value, count
}

// whole reads the digits before a number's point, which may not have a leading zero.
func (s *scanner) whole() (value int64, count int) {
	start := s.at
	value, count = s.digits()
	if count == 0 || count > 1 && s.data[start] == '0' {
		s.fail()
	}
	return value, count
}

// natural reads a non-negative integer of at most nine digits.
func (s *scanner) natural() int32 {
	s.peek()
	value, count := s.whole()
	if count > 9 {
		s.fail()
	}
	return int32(value)
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14}

// decimal reads a number with no exponent.
func (s *scanner) decimal() float64 {
	s.peek()
	start := s.at
	sign := 1.0
	if s.take('-') {
		sign = -1
	}
	whole, count := s.whole()
	var fraction int64
	var places int
	if s.at < len(s.data) && s.data[s.at] == '.' {
		s.at++
		fraction, places = s.digits()
		if places == 0 {
			s.fail()
		}
	}
	if s.bad {
		return 0
	}
	if count+places <= len(powersOfTen) { // both operands are exact, so their quotient is correctly rounded
		return sign * (float64(whole*int64(powersOfTen[places])+fraction) / powersOfTen[places])
	}
	value, err := strconv.ParseFloat(alias(s.data[start:s.at]), 64)
	if err != nil {
		s.fail()
	}
	return value
}
