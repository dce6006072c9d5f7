package search

import (
	"cmp"
	"context"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/market"
)

// With preferences on both sides, the best stable matching is NP-hard to find. So the search walks among them. Each
// trial moves one doctor and settles what follows, and is undone if that is worse, except now and then. Between
// walks a flow proposes the best that the present cutoffs allow. Most of the budget goes to placing more doctors
// whatever their ranks, and the rest to the ranks.
//
// Invariant: between trials the matching is settled, and best is the best one seen.

// Goal is what an improvement aims at.
type Goal struct {
	*optimise.Problem
	// Ideal is a best assignment, stable or not. The search starts from it if it can, and stops at its merit.
	// It may be nil.
	Ideal optimise.Assignment
}

type improver struct {
	*searcher
	goal  Goal
	ideal *optimise.Merit
	// criterion is the objective that trials are judged by. While it is unspecified, only the number placed counts.
	criterion pb.Objective

	before, best score
	bestAt       optimise.Assignment
	// sinceBest holds the doctors who may have moved since the best was seen.
	sinceBest numberSet
	// idle counts the trials since the best was last bettered by the criterion.
	idle int
}

// score is how good a settled matching is: first by its blocks, and then by its merit.
type score struct {
	blocked []int32
	merit   optimise.Merit
}

// Improve searches from a feasible matching for one that has no more blocks and is better for an objective.
func Improve(ctx context.Context, goal Goal, start *market.Matching, config Config) (Outcome, error) {
	s := newSearcher(ctx, goal.Market, start, config)
	s.merit = goal.MeritOf(start)
	im := &improver{searcher: s, goal: goal, sinceBest: newNumberSet(len(s.at))}
	im.criterion = goal.Objective
	im.reviewEveryHospital()
	for c := range s.couples {
		s.couplesToReview.add(int32(c))
	}
	s.settle(0) // which finds the blocks, and moves nobody
	im.bestAt = slices.Clone(s.at)
	im.note(&im.best)

	if goal.Ideal != nil {
		im.ideal = goal.MeritOf(goal.Matching(goal.Ideal))
		im.tryProposal(goal.Ideal)
	}
	im.polishWhileItGains()
	stepsForRanks := config.Steps / s.tuning.Improve.RanksDivisor
	if goal.Objective == pb.Objective_OBJECTIVE_UNSPECIFIED {
		stepsForRanks = 0
	}
	im.pursue(pb.Objective_OBJECTIVE_UNSPECIFIED, stepsForRanks)
	im.pursue(goal.Objective, 0)
	if err := s.failure(); err != nil {
		return Outcome{}, err
	}
	return Outcome{Progress: s.progress, Matching: goal.Matching(im.bestAt), OutOfSteps: s.work.Left() == 0}, nil
}

func (im *improver) note(into *score) {
	into.blocked = append(into.blocked[:0], im.blocked.members...)
	into.merit.Set(im.merit)
}

// compareTo is positive if the present matching is better than one noted earlier.
func (im *improver) compareTo(earlier *score, objective pb.Objective) int {
	return cmp.Or(cmp.Compare(len(earlier.blocked), im.blocked.size()), im.merit.Compare(&earlier.merit, objective))
}

func (im *improver) isIdeal() bool {
	return im.ideal != nil && len(im.best.blocked) == 0 && im.best.merit.Compare(im.ideal, im.criterion) >= 0
}

// pursue walks and polishes by turns, from the best matching, until only the given steps are left or nothing helps.
func (im *improver) pursue(criterion pb.Objective, stepsToLeave int64) {
	im.criterion = criterion
	im.idle = 0
	doctors := len(im.at)
	patience := im.tuning.Improve.FewestTrials + doctors*min(im.tuning.Improve.TrialsPerPair*doctors, im.tuning.Improve.MostTrialsPerDoctor)
	goesOn := func() bool {
		return im.hasSteps() && im.work.Left() > stepsToLeave && im.idle < patience && !im.isIdeal()
	}
	if goesOn() {
		im.returnToBest()
		im.polishWhileItGains()
	}
	hasMinimums := im.Count().GetMinimumCount() > 0
	for goesOn() {
		before := im.work.Left()
		walkUntil := int64(0) // The walk ends when only so many steps are left.
		switch {
		case !im.canAffordFlow():
		case hasMinimums: // A leap finds more than a walk does here, so the two get as many steps.
			im.leap()
			spent := before - im.work.Left()
			walkUntil = im.work.Left() - spent
		default:
			im.polish(im.randomPolish())
			spent := before - im.work.Left()
			walkUntil = im.work.Left() - im.tuning.Improve.WalkShare*spent
		}
		for im.work.Left() > walkUntil && goesOn() {
			im.step()
		}
	}
}

// step is one trial of the walk.
func (im *improver) step() {
	im.begin()
	im.disturb()
	if len(im.history) == 0 {
		return
	}
	im.settle(im.tuning.Improve.MostMovesPerTrial)
	lost := im.before.merit.Placed - im.merit.Placed
	switch {
	case im.compareTo(&im.before, im.criterion) >= 0:
		im.keep()
	case im.blocked.size() > len(im.before.blocked):
		im.takeBack()
	case im.criterion == pb.Objective_OBJECTIVE_UNSPECIFIED && lost == 1 && im.random.IntN(im.tuning.Improve.LosesOneIn) == 0:
		im.keep()
	case lost == 0 && im.merit.RankSum <= im.before.merit.RankSum+1 && im.random.IntN(im.tuning.Improve.WorsensOneIn) == 0:
		im.keep()
	default:
		im.takeBack()
	}
}

// begin starts a trial.
func (im *improver) begin() {
	im.idle++
	im.history = im.history[:0]
	im.note(&im.before)
	im.work.Spend(im.tuning.Steps.PerSimpleMove + im.merit.Ranks()/8 + im.blocked.size())
}

func (im *improver) takeBack() {
	im.work.Spend(im.tuning.Steps.PerSimpleMove * len(im.history) / 4)
	im.undo(0)
	im.blocked.restore(im.before.blocked)
}

// keep ends a trial with its moves made.
func (im *improver) keep() {
	if !im.hasSteps() { // its choices may have been cut short, and its count of blocks with them
		return
	}
	for _, c := range im.history {
		im.sinceBest.add(c.doctor)
	}
	if im.compareTo(&im.best, im.goal.Objective) <= 0 {
		return
	}
	if im.compareTo(&im.best, im.criterion) > 0 {
		im.idle = 0
	}
	for _, d := range im.sinceBest.members {
		im.bestAt[d] = im.at[d]
	}
	im.sinceBest.restore(nil)
	im.note(&im.best)
}

func (im *improver) returnToBest() {
	for _, d := range im.sinceBest.members {
		im.relocate(d, im.bestAt[d])
	}
	im.sinceBest.restore(nil)
	im.blocked.restore(im.best.blocked)
}

// keepIfNoWorse ends a trial, and reports whether it gained.
func (im *improver) keepIfNoWorse() bool {
	order := im.compareTo(&im.before, im.criterion)
	if order < 0 {
		im.takeBack()
	} else {
		im.keep()
	}
	return order > 0
}
