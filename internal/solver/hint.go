package solver

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
)

// A run with no objective takes a quick look at whether one would place more, so that nobody is left out unawares.
const (
	// mostApplicationsForHint keeps the look from slowing a very large market.
	mostApplicationsForHint = 1_000_000
	hintStepsPerApplication = 100
	mostHintSteps           = 1_500_000
	// Ties are rare if fewer than one hospital in rareTiesOneIn broke one, and no doctor was placed within a tie. The look
	// then seldom finds anything, so it is taken only up to mostApplicationsWithRareTies.
	rareTiesOneIn                = 3
	mostApplicationsWithRareTies = 50_000
)

// addHint says in a summary that a stable matching places more, if a quick look finds one.
func (r *run) addHint(ctx context.Context, best audited, summary *pb.Summary) error {
	if summary.GetUnplaced() == 0 || !r.isWorthALook(best) {
		return nil
	}
	placeable, err := r.countPlaceable(ctx, best)
	if err != nil {
		return err
	}
	if more := placeable - int(summary.GetPlaced()); more > 0 {
		summary.Placeable = new(int32(placeable))
		summary.Hint = new(fmt.Sprintf("another stable matching places at least %d more (objective, --objective most-placed)", more))
	}
	return nil
}

// isWorthALook reports whether an objective could be asked for, and might place more by deciding ties another way.
func (r *run) isWorthALook(best audited) bool {
	applications := len(r.market.Choices)
	if r.hasObjective() || r.market.Round != nil || r.options.GetFill() || r.market.HasSeveralPlaces() || len(r.market.Couples) > 0 ||
		!best.isStable() ||
		applications > mostApplicationsForHint {
		return false
	}
	if !r.brokeTie(best.matching) || !r.hasFreeSeat(best.matching) {
		return false
	}
	if applications > mostApplicationsWithRareTies && r.tiesAreRare(best.matching) {
		return false
	}
	asObjective := &pb.Options{Objective: pb.Objective_OBJECTIVE_MOST_PLACED, Algorithm: r.options.GetAlgorithm()}
	return CheckCombination(r.market.Count(), asObjective) == nil
}

func (r *run) tiesAreRare(matching *market.Matching) bool {
	// A shared cap breaks ties for many hospitals at once, and in a one-sided market every choice is a tie.
	if len(r.market.SharedCaps) > 0 || optimise.IsOneSided(r.prepared) {
		return false
	}
	brokeTies := len(r.hospitalsThat((*hospital).brokeTie))
	return rareTiesOneIn*brokeTies < len(r.hospitals) && !placedInTie(r.market, matching)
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

// countPlaceable returns how many some stable matching places, or 0 if a search finds none that places more than best.
func (r *run) countPlaceable(ctx context.Context, best audited) (int, error) {
	problem := r.problem()
	if optimise.IsOneSided(r.prepared) { // then some largest assignment is stable
		largest, err := problem.Best(ctx, nil)
		if err != nil {
			return 0, err
		}
		return countPlaced(r.market, problem.Matching(largest)), nil
	}
	outcome, err := search.Improve(ctx, search.Goal{Problem: problem}, best.matching, search.Config{
		Steps:      min(hintStepsPerApplication*int64(len(r.market.Choices)), mostHintSteps),
		Seed:       r.lottery.SearchSeed(),
		Tuning:     r.tuning(),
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
