package market

import (
	"cmp"
	"slices"
)

// Scale puts a ranking's ranks into the terms in which the user gave them.
type Scale struct {
	ranking    *ranking
	priorities priorities
	// isBare says that no ranking lies behind the ranks, so each is quoted as it is, and none means "not listed".
	isBare bool
}

// Scale returns that of the hospital's ranking. It is bare unless its kind of oracle is a scaler.
func (h *Hospital) Scale() Scale {
	if kind, hasScale := h.oracle.(scaler); hasScale {
		return kind.scale()
	}
	return Scale{ranking: &ranking{}, isBare: true}
}

// Scale returns that of the cap's ranking.
func (s *SharedCap) Scale() Scale { return Scale{ranking: &s.ranking} }

// Name returns what the scores are called.
func (s Scale) Name() string {
	if s.ranking.scores == nil {
		return ""
	}
	return cmp.Or(s.ranking.scores.name, "score")
}

// ListedByName counts the first doctors of the ranking, who have no score.
func (s Scale) ListedByName() int {
	if s.ranking.scores == nil {
		return len(s.ranking.doctors)
	}
	return len(s.ranking.doctors) - len(s.ranking.scores.values)
}

// placeOf returns the first place in the ranking that has a rank, or the ranking's length for that of the unlisted.
func (s Scale) placeOf(rank int32) int {
	if len(s.ranking.ranks) == 0 {
		return min(int(rank)-1, len(s.ranking.doctors))
	}
	place, _ := slices.BinarySearch(s.ranking.ranks, rank)
	return place
}

// IsWritten reports whether a rank is one that the user gave. Others follow from a score, or from not being listed.
func (s Scale) IsWritten(rank int32) bool { return s.isBare || s.placeOf(rank) < s.ListedByName() }

// ScoreOf returns the score of those who have a rank, or nil if they have none.
func (s Scale) ScoreOf(rank int32) *float64 {
	place := s.placeOf(rank)
	if place < s.ListedByName() || place == len(s.ranking.doctors) {
		return nil
	}
	return new(s.ranking.scores.values[place-s.ListedByName()])
}

// Refusal returns a doctor's score and the worst that is accepted, if that is why the ranking leaves them out.
func (s Scale) Refusal(d int32) (score, worstAccepted *float64) {
	if s.ranking.scores == nil {
		return nil, nil
	}
	if value, isRefused := s.ranking.scores.refused[d]; isRefused {
		return &value, new(*s.ranking.scores.worstAccepted)
	}
	return nil, nil
}
