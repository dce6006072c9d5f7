package market

// numberSet is a set of doctors or hospitals that is used again and again. With a bit for each it stays in the
// processor's cache, however large the market.
type numberSet struct {
	bits    []uint64
	members []int32
}

// reset empties the set, and makes room for the numbers below a limit.
func (s *numberSet) reset(limit int) {
	for _, member := range s.members {
		s.bits[member>>6] = 0
	}
	s.members = s.members[:0]
	if words := limit>>6 + 1; len(s.bits) < words {
		s.bits = make([]uint64, words)
	}
}

func (s *numberSet) has(number int32) bool { return s.bits[number>>6]&(1<<(number&63)) != 0 }

func (s *numberSet) add(number int32) {
	s.bits[number>>6] |= 1 << (number & 63)
	s.members = append(s.members, number)
}
