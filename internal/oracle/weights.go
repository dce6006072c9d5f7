package oracle

// The weights of a spec's numeric form. A set is best if no exchange of one doctor improves it, so each
// weight need only outweigh what one exchange can change in the criteria after it.
const (
	rankZero     = 1 << 32 // a ranked doctor weighs this less their rank, which is positive for any rank
	reservedSeat = 1 << 35 // outweighs any difference between two ranks
	securedRank  = 1 << 38 // outweighs a reserved seat too
	securedValue = MaxMagnitude + 1
)

// HeldRank is what a held offer adds to the Weight of a ranked doctor.
const HeldRank = securedRank * int64(Held)

// Weight is what doctor d adds in a numeric form of the spec. For a ranked spec that is
// substitutable by construction, that form has the same best subsets, since those are the heaviest
// bases of a matroid and so depend only on the order of the weights.
func (s *Spec) Weight(d int32) int64 {
	weights := s.Weights()
	return weights.Of(d)
}

// Weights is the part of a spec that gives each doctor's Weight.
type Weights struct {
	ranks      []int32
	values     []int64
	precedence []Precedence
}

// Weights returns what gives each doctor's Weight, for a chooser to keep in place of the whole spec.
func (s *Spec) Weights() Weights { return Weights{s.Ranks, s.Values, s.Precedence} }

// Of is Spec.Weight.
func (w *Weights) Of(d int32) int64 {
	weight := int64(rankZero)
	ifSecured := int64(securedRank)
	if len(w.values) > 0 {
		weight = w.values[d]
		ifSecured = securedValue
	} else {
		weight -= int64(w.ranks[d])
	}
	if w.precedence != nil {
		weight += ifSecured * int64(w.precedence[d]) // so a held offer weighs twice a secured place
	}
	return weight
}

// SlotWeight is what one unit of a slot's earnings adds in that numeric form.
func (s *Spec) SlotWeight() int64 {
	if s.Ranked {
		return reservedSeat
	}
	return 1
}
