package explain

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/matchd/matchd/internal/market"
)

// Cutoff puts one into words for an organiser. It gives the priority, if the ranking has any, and then what describeRank does.
func Cutoff(scale market.Scale, rank *int32, priority *string) (number *float64, text string) {
	if rank != nil {
		number, text = describeRank(scale, *rank)
	}
	if priority == nil {
		return number, text
	}
	return number, strings.TrimSuffix(cmp.Or(*priority, "no priority")+", "+text, ", ")
}

// describeRank gives a score, or a rank that the user wrote, or else nothing.
func describeRank(scale market.Scale, rank int32) (*float64, string) {
	if score := scale.ScoreOf(rank); score != nil {
		return score, scale.Name() + " " + Number(*score)
	}
	if scale.IsWritten(rank) {
		return new(float64(rank)), fmt.Sprint("rank ", rank)
	}
	return nil, ""
}
