package build

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/spell"
)

// This file keeps the numbers that a ranking was made from, so that explanations can give them in place of ranks.

// origin says what a preference's key was made from.
type origin uint8

const (
	fromPlace       origin = iota // a place in a list, or a word
	fromRankCell                  // a number in a cell, of which lower is better
	fromScoreCell                 // one of which higher is better
	fromSharedScore               // the doctor's score that all hospitals share
)

// originOfCells returns the origin of the keys that are read from a table's cells.
func originOfCells(t *layout.Table, order layout.Direction) origin {
	switch {
	case t.HasLevels():
		return fromPlace
	case order == layout.HigherIsBetter:
		return fromScoreCell
	default:
		return fromRankCell
	}
}

// nameOfScore returns what a sentence can call the scores in a column: its header, unless that is a question.
func nameOfScore(t *layout.Table, c int) string {
	const maxWords = 3
	switch col := &t.Columns[c]; {
	case t.HasLevels():
		return ""
	case len(col.Words) == 0 || len(col.Words) > maxWords:
		return "score"
	default:
		return spell.CutLabel(col.Header)
	}
}

// threshold is the worst shared score that a hospital accepts, and whom it has turned away for that.
type threshold struct {
	worstAccepted *float64
	refused       map[string]float64
}

// scoresOfHospital is scoresOf for a hospital's own list, with its threshold. A late applicant is judged by these, so they are there
// even if nobody has applied, or been turned away.
func (b *builder) scoresOfHospital(h int) *pb.Scores {
	list := b.priorities.lists[h]
	scores := b.scoresOf(list)
	hasOwnScale := scores != nil && list[len(list)-1].origin != fromSharedScore
	takesCapsRanking := len(list) == 0 && len(b.capOf[h].GetRanking()) > 0
	awaitsScores := b.goesByScore[h] && !takesCapsRanking && (scores != nil || len(list) == 0)
	if !awaitsScores && len(b.thresholds[h].refused) == 0 || hasOwnScale || b.scoreName == "" {
		return scores
	}
	if scores == nil {
		scores = b.newScores(fromSharedScore)
	}
	scores.WorstAccepted = b.thresholds[h].worstAccepted
	scores.Refused = b.thresholds[h].refused
	return scores
}

// scoresOf returns the numbers behind the end of a sorted list, or nil if it has none, or they are just its ranks.
func (b *builder) scoresOf(list preferences) *pb.Scores {
	if len(list) == 0 {
		return nil
	}
	origin := list[len(list)-1].origin
	if origin == fromPlace || origin == fromSharedScore && b.scoreName == "" {
		return nil
	}

	scores := b.newScores(origin)
	areRanks := origin == fromRankCell
	rank := 0.0
	for i, entry := range list {
		isTied := i > 0 && entry.key == list[i-1].key
		if !isTied {
			rank++
		}
		if entry.origin != origin {
			continue
		}
		number := b.numberBehind(entry)
		if count := len(scores.GetNumbers()); isTied != (count > 0 && number == scores.GetNumbers()[count-1]) {
			return nil // Rounding has tied two keys whose scores differ.
		}
		scores.Numbers = append(scores.Numbers, number)
		areRanks = areRanks && number == rank
	}
	if areRanks {
		return nil
	}
	return scores
}

func (b *builder) newScores(origin origin) *pb.Scores {
	switch origin {
	case fromSharedScore:
		return &pb.Scores{Name: b.scoreName, LowerIsBetter: b.scoreOrder == layout.LowerIsBetter}
	case fromRankCell:
		return &pb.Scores{Name: "rank", LowerIsBetter: true}
	default:
		return &pb.Scores{}
	}
}

func (b *builder) numberBehind(entry preference) float64 {
	switch entry.origin {
	case fromSharedScore:
		return *b.scores[entry.other]
	case fromScoreCell:
		return -entry.key
	default:
		return entry.key
	}
}
