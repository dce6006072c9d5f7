package solver

import (
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine/holds"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// findInRound puts the held offers before stability, and before an objective.
func (r *run) findInRound(ctx context.Context) (audited, error) {
	round := r.market.Round
	// A callback has given no answer yet by which its old set could be audited.
	mayStand := len(r.market.Callbacks()) == 0
	if mayStand && !round.Last().HasChanges() && r.options.GetObjective() == round.Options.GetObjective() {
		if held, err := r.audit(ctx, r.market.HeldMatching()); err != nil || held.isStable() {
			return held, err
		}
	}

	best, err := r.findAfresh(ctx)
	if err != nil {
		return audited{}, err
	}
	best, err = r.honourHolds(ctx, best)
	if err != nil || !best.isUnstable() || !mayStand {
		return best, err
	}
	// The search starts from nothing, and may fail to come back to a matching as good as the one that there was.
	held, err := r.audit(ctx, r.market.HeldMatching())
	if err != nil {
		return audited{}, err
	}
	if held.isStable() {
		r.optimum = nil
		return held, nil
	}
	return best, nil
}

func (r *run) honourHolds(ctx context.Context, best audited) (audited, error) {
	if len(best.matching.WhoLost(oracle.Held)) == 0 {
		return best, nil
	}
	if err := r.refuseUnaskedCuts(); err != nil {
		return audited{}, err
	}
	kept := best.matching
	if best.isUnstable() && r.searched != nil {
		var err error
		kept, err = search.KeepPromises(ctx, r.prepared, kept, oracle.Held, r.searchConfig())
		if err != nil {
			return audited{}, err
		}
	}
	kept = holds.Honour(r.prepared, kept)
	if kept == best.matching {
		return best, nil
	}
	if r.optimum != nil {
		r.optimum.isReached = false
	}
	return r.audit(ctx, kept)
}

// refuseUnaskedCuts stops a round in which a hospital has no room for its holders, though nobody took seats from it. The market is
// then not the one that the offers were made in, and to go on would take some of them back.
func (r *run) refuseUnaskedCuts() error {
	if r.market.Round.Options == nil { // Places are also kept on purpose in a market that has been edited.
		return nil
	}
	var ids []string
	for h, isShort := range holds.Short(r.prepared) {
		if isShort && !r.market.LostSeats(int32(h)) {
			ids = append(ids, r.market.Hospitals[h].ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	return problem.Contradiction.Says("in this market the seats or the rules of {ids} do not allow all the offers that they made; give "+
		"the market as it was, or take the seats away in this round (seats, --seats)", problem.List(ids)).In("hospitals")
}

func (r *run) solveOneSidedRound(ctx context.Context, problem *optimise.Problem) (audited, error) {
	round, err := problem.BestInRound(ctx, holds.Short(r.prepared))
	if err != nil {
		return audited{}, err
	}
	if round.Among != nil {
		if err := r.prove(ctx, problem, round.Matching, round.Among); err != nil {
			return audited{}, err
		}
		r.optimum = &optimum{isReached: true, placedBound: countPlaced(r.market, round.Matching)}
	}
	r.endStage("optimise")
	r.drawnByObjective = true
	return r.audit(ctx, round.Matching)
}

// warningsOfRound says where a later round has had to bend a rule or a promise, and whether its lottery is the first round's.
func (r *run) warningsOfRound(matching *market.Matching) (warnings []*problem.Problem) {
	m := r.market
	warn := func(code problem.Code, cause string, ids []string) {
		if len(ids) > 0 {
			warnings = append(warnings, code.Says(cause+": {ids}", problem.List(ids)).As(problem.IsWarning))
		}
	}
	var underMinimum, underFloor, cannotChoose []string
	for h := range int32(len(m.Hospitals)) {
		hospital := &m.Hospitals[h]
		placed := len(matching.At(h)) + len(matching.FilledAt(h))
		if !hospital.Withdrawn && hospital.Minimum == 0 && placed > 0 && placed < m.Given().Hospitals[h].Minimum {
			underMinimum = append(underMinimum, hospital.ID)
		}
		if placed < hospital.Floor {
			underFloor = append(underFloor, hospital.ID)
		}
		if hospital.Callback != nil && !hospital.Callback.CanChoose() && len(hospital.Holders()) > 0 {
			cannotChoose = append(cannotChoose, hospital.ID)
		}
	}
	for i, use := range audit.CapUsage(m, matching) {
		if use.Held+use.Filled < m.SharedCaps[i].Floor {
			underFloor = append(underFloor, m.SharedCaps[i].ID)
		}
	}
	warn(problem.OfferLost, "not every offer could be kept, for lack of seats or of a set that a {hospital} takes; these {doctors} "+
		"are worse off", m.Names(matching.WhoLost(oracle.Held)))
	warn(problem.UnderMinimum, "these {hospitals} have made offers and so stay open, though they are now under their minimum",
		underMinimum)
	warn(problem.UnderFloor, "nobody gives up an offer for a floor, so these are now under theirs", underFloor)
	warn(problem.OfferLost, "these {hospitals} do not answer ANSWER_CHOOSE, so they cannot be held to their offers", cannotChoose)

	switch first := m.Round.Last().Message.AfterSeed; {
	case !r.seedMatters(matching):
	case first != nil && *first != r.options.GetSeed():
		warnings = append(warnings, problem.NoSeed.Says(`the kept result was drawn with the seed "{seed}", and this is a new lottery, `+
			"which changes the order of those who wait; give the first round's seed", *first).As(problem.IsWarning))
	case first == nil && r.options.GetSeed() == "":
		warnings = append(warnings, problem.NoSeed.Says("the lottery had a say, and has no seed; give the first round's seed, so that those "+
			"who wait keep their order").As(problem.IsWarning))
	}
	return warnings
}

// Inherit returns some options, which may be nil, with what they leave unset taken from those that a later round carries over.
func Inherit(given, carried *pb.Options) (*pb.Options, error) {
	if carried == nil {
		return given, nil
	}
	if given.GetSeed() != "" && given.GetSeed() != carried.GetSeed() {
		return nil, problem.Contradiction.Says(`is "{seed}", and the round before was drawn with "{carried}"; leave it out, since a new `+
			"lottery would change the order of those who wait", given.GetSeed(), carried.GetSeed()).In("options.seed")
	}
	options := proto.CloneOf(carried)
	for field, value := range proto.CloneOf(given).ProtoReflect().Range {
		options.ProtoReflect().Set(field, value)
	}
	return options, nil
}
