package search

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine/optimise"
)

// This file lets a flow move many doctors at once, in a search for a better stable matching.

func (im *improver) tryProposal(proposal optimise.Assignment) (gained bool) {
	im.begin()
	im.adopt(proposal)
	return im.keepIfNoWorse()
}

// adopt moves everyone as a flow proposes, and settles what that leaves blocked or infeasible.
func (im *improver) adopt(proposal optimise.Assignment) {
	for _, d := range im.goal.ByLuck {
		if proposal[d] != im.at[d] {
			im.place(d, proposal[d])
		}
	}
	im.work.Spend(len(proposal) + im.tuning.Steps.PerSimpleMove*len(im.history)/2)
	im.reviewEveryHospital()
	im.settle(math.MaxInt)
}

func (im *improver) reviewEveryHospital() {
	for _, h := range im.goal.HospitalsByLuck {
		im.hospitalsToReview.add(h)
	}
}

func (im *improver) randomPolish() optimise.Polish {
	return optimise.Polish{Objective: im.criterion, KeepsFull: im.random.IntN(2) == 0, CutsHigh: im.random.IntN(2) == 0}
}

// proposal returns what a flow makes of the present matching, or that matching if there are no steps for it.
func (im *improver) proposal(how optimise.Polish) optimise.Assignment {
	if !im.canAffordFlow() {
		return slices.Clone(im.at)
	}
	proposal, steps, err := im.goal.Polished(im.ctx, im.at, how)
	im.work.Spend(int(steps))
	if err != nil {
		im.fail(err)
		return slices.Clone(im.at)
	}
	return proposal
}

// canAffordFlow is never so with couples, whom a flow would part.
func (im *improver) canAffordFlow() bool {
	return im.err == nil && len(im.couples) == 0 && im.work.Left() > im.tuning.Steps.LeastPerApplication*int64(len(im.Applications))
}

func (im *improver) polish(how optimise.Polish) (gained bool) {
	return im.tryProposal(im.proposal(how))
}

func (im *improver) polishWhileItGains() {
	for range im.tuning.Improve.MostPolishes {
		if !im.canAffordFlow() || im.isIdeal() {
			return
		}
		gainedFull := im.polish(optimise.Polish{Objective: im.criterion, KeepsFull: true})
		gainedFree := im.polish(optimise.Polish{Objective: im.criterion})
		if !gainedFull && !gainedFree {
			return
		}
	}
}

// leap opens or closes a hospital that has a minimum. What that is worth shows only once a flow has moved everyone else.
func (im *improver) leap() {
	im.begin()
	im.openOrClose()
	im.settle(im.tuning.Improve.MostMovesPerTrial)
	im.adopt(im.proposal(im.randomPolish()))
	im.keepIfNoWorse()
}
