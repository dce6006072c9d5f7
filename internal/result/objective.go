package result

import (
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

var aims = map[pb.Objective]string{
	pb.Objective_OBJECTIVE_MOST_PLACED:         "the most placed, then the least sum of ranks",
	pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:  "the most placed, then the most first choices",
	pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES: "the most placed, then the fewest last choices",
}

// Optimum says what a match's objective was and what is proved of it, or nothing if it had none.
func Optimum(match *pb.Match) string {
	aim := aims[match.GetOptions().GetObjective()]
	s := match.GetSummary()
	switch {
	case aim == "" || s.Optimal == nil:
		return aim
	case s.GetOptimal():
		return aim + "; proved best"
	case s.GetPlaced()-s.GetFilled() == s.GetPlacedBound():
		return aim + "; no stable matching places more, and the ranks are the best found"
	default:
		return fmt.Sprintf("%s; the best found, and no stable matching places more than %d", aim, s.GetPlacedBound())
	}
}
