package report

import (
	"context"
	"io"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/compare"
)

// Moves writes a comparison as CSV, with a row for each doctor who moved.
func Moves(w io.Writer, m *market.Market, comparison *pb.MatchComparison) error {
	return writeCSV(w, gridOfMoves(m, comparison))
}

// movesOfRound has those of a later round.
func movesOfRound(_ context.Context, r *result.Result) (grid, error) {
	comparison, err := compare.WithRoundBefore(r.Market, r.Assignments(), "format")
	return gridOfMoves(r.Market, comparison), err
}

func gridOfMoves(m *market.Market, comparison *pb.MatchComparison) grid {
	placesOf := func(whole *pb.Assignment) cell {
		var ids []string
		for a := range market.EachPlace(whole) {
			ids = append(ids, a.GetHospital())
		}
		return text(strings.Join(ids, "; "))
	}
	rankOf := func(a *pb.Assignment) cell {
		if a == nil {
			return cell{}
		}
		return wholeIfAny(a.Rank)
	}

	rows := func(yield func([]cell) bool) {
		for _, move := range comparison.GetMoves() {
			name, _ := namesOf(m, move.GetDoctor(), "")
			if !yield([]cell{
				text(move.GetDoctor()), name, text(DirectionName(move.GetDirection())),
				placesOf(move.GetBefore()), rankOf(move.GetBefore()), placesOf(move.GetAfter()), rankOf(move.GetAfter()),
			}) {
				return
			}
		}
	}
	return grid{header: []string{"doctor", "name", "move", "before", "before_rank", "after", "after_rank"}, rows: rows}
}

// DirectionName puts a direction into a word.
func DirectionName(direction pb.Move_Direction) string {
	return strings.ToLower(strings.TrimPrefix(direction.String(), "DIRECTION_"))
}
