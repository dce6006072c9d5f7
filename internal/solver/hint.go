package solver

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
)

// A run with no objective takes a quick look at whether one would place more, so that nobody is left out unawares.
const (
	// mostApplicationsForHint keeps the look from slowing a very large market.
	mostApplicationsForHint = 1_000_000
	hintStepsPerApplication = 100
	mostHintSteps           = 1_500_000
	// Past mostApplicationsWithRareTies applications, a search is worth its time only if at least one hospital in rareTiesOneIn broke a tie.
	mostApplicationsWithRareTies = 50_000
	rareTiesOneIn                = 3
)

// addHint says in a summary that a stable matching places more, if a quick look finds one.
func (r *run) addHint(ctx context.Context, best audited, summary *pb.Summary) error {
	asObjective := &pb.Options{Objective: pb.Objective_OBJECTIVE_MOST_PLACED, Algorithm: r.options.GetAlgorithm()}
	isWorthALook := !r.hasObjective() && !r.options.GetFill() && summary.GetUnplaced() > 0 && best.isStable() &&
		len(r.market.Choices) <= mostApplicationsForHint && r.brokeTie(best.matching) && CheckCombination(r.market.Count(), asObjective) == nil
	if !isWorthALook || !r.hasFreeSeat(best.matching) || r.isLargeWithRareTies(best.matching) {
		return nil
	}
	placeable, err := r.countPlaceable(ctx, best)
	if more := placeable - int(summary.GetPlaced()); err == nil && more > 0 {
		summary.Placeable = new(int32(placeable))
		summary.Hint = new(fmt.Sprintf("another stable matching places at least %d more (objective, --objective most-placed)", more))
	}
	return err
}

func (r *run) isLargeWithRareTies(matching *market.Matching) bool {
	return len(r.market.Choices) > mostApplicationsWithRareTies && rareTiesOneIn*len(r.hospitalsThat((*hospital).brokeTie)) < len(r.hospitals) &&
		!placedInTie(r.market, matching)
}

// hasFreeSeat reports whether some hospital has both room and an applicant whom it does not hold.
func (r *run) hasFreeSeat(matching *market.Matching) bool {
	for h, pool := range r.prepared.Pools {
		if len(matching.At(int32(h))) < min(len(pool), r.market.Hospitals[h].Capacity) {
			return true
		}
	}
	return false
}

// countPlaceable returns how many some stable matching places.
func (r *run) countPlaceable(ctx context.Context, best audited) (int, error) {
	problem := r.problem()
	if problem.IsOneSided() { // then some largest assignment is stable
		largest, err := problem.Best(ctx, nil)
		if err != nil {
			return 0, err
		}
		return countPlaced(r.market, problem.Matching(largest)), nil
	}
	outcome, err := search.Improve(ctx, search.Goal{Problem: problem}, best.matching, search.Config{
		Steps:      min(hintStepsPerApplication*int64(len(r.market.Choices)), mostHintSteps),
		Seed:       r.lottery.SearchSeed(),
		OnProgress: func(search.Progress) {},
	})
	if err != nil {
		return 0, err
	}
	placed := countPlaced(r.market, outcome.Matching)
	if placed <= countPlaced(r.market, best.matching) {
		return 0, nil
	}
	found, err := r.audit(ctx, outcome.Matching)
	if err != nil || !found.isStable() {
		return 0, err
	}
	return placed, nil
}
