package solver

import (
	"context"
	"errors"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

var errNoProof = errors.New("internal error: the audit does not bear out the objective's flow")

// optimum is what was proved of an objective.
type optimum struct {
	isReached   bool
	placedBound int
}

func (r *run) hasObjective() bool {
	return r.options.GetObjective() != pb.Objective_OBJECTIVE_UNSPECIFIED
}

func (r *run) problem() *optimise.Problem {
	return &optimise.Problem{
		Market: r.prepared, Objective: r.options.GetObjective(), ByLuck: r.lottery.SingleOrder(), HospitalsByLuck: r.lottery.Hospitals(),
	}
}

// pursueObjective returns the best stable matching that it finds, and records what it has proved of it.
func (r *run) pursueObjective(ctx context.Context) (audited, error) {
	if r.market.HasSeveralPlaces() && r.market.ClashesOverlap() {
		return audited{}, problem.NotCombinable.Says("cannot be used where {a hospital} is in two clashes, since no flow can keep both").
			In("options.objective")
	}
	problem := r.problem()
	if optimise.IsOneSided(r.prepared) { // No hospital would trade one doctor for another, so the best assignment is stable.
		if r.market.Round != nil {
			return r.solveOneSidedRound(ctx, problem)
		}
		return r.solveOneSided(ctx, problem)
	}
	if r.market.HasFloors() || r.market.HasSeveralPlaces() {
		return audited{}, refuseTwoSides()
	}
	best, err := r.breakTies(ctx)
	if err != nil {
		return audited{}, err
	}
	if len(r.market.Couples) > 0 {
		return r.improveWithCouples(ctx, problem, best)
	}
	if best.isStable() && r.isBestForEveryDoctor() {
		r.optimum = &optimum{isReached: true, placedBound: countPlaced(r.market, best.matching)}
		return best, nil
	}

	// Pruning keeps the stable matchings alone, so it could leave no assignment if there is none.
	var options *optimise.Options
	if best.isStable() {
		options, err = problem.StableOptions(ctx, r.tuning().Improve.MostPruningRounds)
		if err != nil {
			return audited{}, err
		}
	}
	ideal, err := r.provedBest(ctx, problem, options)
	if err != nil {
		return audited{}, err
	}
	best, err = r.improve(ctx, search.Goal{Problem: problem, Ideal: ideal}, best, r.options.GetMaxRepairSteps())
	if err != nil {
		return audited{}, err
	}
	r.endStage("optimise")
	// No stable matching beats the ideal, so one that equals it is proved best.
	bound := problem.MeritOf(problem.Matching(ideal))
	isReached := best.isStable() && problem.MeritOf(best.matching).Compare(bound, problem.Objective) == 0
	r.optimum = &optimum{isReached: isReached, placedBound: bound.Placed}
	return best, nil
}

// improveWithCouples has only the search. A flow that parts the couples bounds the number placed, and proves nothing of ranks.
func (r *run) improveWithCouples(ctx context.Context, problem *optimise.Problem, start audited) (audited, error) {
	parted := *problem
	parted.Objective = pb.Objective_OBJECTIVE_UNSPECIFIED
	largest, err := parted.Best(ctx, nil)
	if err != nil {
		return audited{}, err
	}
	best, err := r.improve(ctx, search.Goal{Problem: problem}, start, r.options.GetMaxRepairSteps())
	r.endStage("optimise")
	r.optimum = &optimum{placedBound: countPlaced(r.market, parted.Matching(largest))}
	return best, err
}

func refuseTwoSides() error {
	return problem.NotCombinable.Says("with floors or several places, needs a market in which only {doctors} have preferences: each " +
		"{hospital} ties all whom it accepts, and has only seats, a floor and nested quotas. For a number that must be placed, " +
		"give a floor and not a minimum").In("options.objective")
}

// isBestForEveryDoctor reports whether deferred acceptance has given the doctor-optimal stable matching, which it
// does where nobody has a tie and every choice is substitutable.
func (r *run) isBestForEveryDoctor() bool {
	if r.options.GetProposer() != pb.Proposer_PROPOSER_DOCTORS || len(r.market.SharedCaps) > 0 {
		return false
	}
	for h, preference := range r.prepared.Preferences {
		if !r.market.Hospitals[h].Strict || !oracle.Proven(preference) {
			return false
		}
	}
	return !slices.ContainsFunc(oracle.Everyone(len(r.market.Doctors)), r.market.HasTie)
}

func (r *run) solveOneSided(ctx context.Context, problem *optimise.Problem) (audited, error) {
	matching, err := problem.BestMatching(ctx)
	if err != nil {
		return audited{}, err
	}
	if err := r.prove(ctx, problem, matching, nil); err != nil {
		return audited{}, err
	}
	r.endStage("optimise")
	best, err := r.audit(ctx, matching)
	if err != nil {
		return audited{}, err
	}
	if !best.isStable() { // which the theory rules out, but no result is called stable on theory alone
		return audited{}, errNoProof
	}
	r.drawnByObjective = true
	r.optimum = &optimum{isReached: true, placedBound: countPlaced(r.market, best.matching)}
	return best, nil
}

func countPlaced(m *market.Market, matching *market.Matching) (placed int) {
	for d := range int32(len(m.Doctors)) {
		if matching.Of(d) != market.Unplaced {
			placed++
		}
	}
	return placed
}

// provedBest returns the best assignment among some options, stable or not, once the audit has proved it so.
func (r *run) provedBest(ctx context.Context, problem *optimise.Problem, options *optimise.Options) (optimise.Assignment, error) {
	assignment, err := problem.Best(ctx, options)
	if err != nil {
		return nil, err
	}
	return assignment, r.prove(ctx, problem, problem.Matching(assignment), options)
}

// prove has the audit show that a matching is best among some options, or among all if they are nil.
func (r *run) prove(ctx context.Context, problem *optimise.Problem, matching *market.Matching, among *optimise.Options) error {
	var ruled audit.Ruled
	if among != nil {
		ruled = audit.Ruled{Out: problem.ExcludedEntries(among), OutUnplaced: among.MustBePlaced}
	}
	isBest, err := audit.IsBestAssignment(ctx, r.market, matching, r.options.GetObjective(), ruled)
	if err == nil && !isBest {
		return errNoProof
	}
	return err
}

// improve searches for a better matching. It returns the one that it started from unless the audit agrees.
func (r *run) improve(ctx context.Context, goal search.Goal, start audited, steps int64) (audited, error) {
	outcome, err := search.Improve(ctx, goal, start.matching, search.Config{
		Steps:  steps,
		Seed:   r.lottery.SearchSeed(),
		Tuning: r.tuning(),
		OnProgress: func(progress search.Progress) {
			r.improvingMoves = progress.Moves
			r.progress.Placed = progress.Placed
			r.reportProgress()
		},
	})
	if err != nil {
		return audited{}, err
	}
	r.improvingMoves = outcome.Moves
	r.drawnByObjective = outcome.Moves > 0
	found, err := r.audit(ctx, outcome.Matching)
	if err != nil {
		return audited{}, err
	}
	isBetter := goal.MeritOf(found.matching).Compare(goal.MeritOf(start.matching), goal.Objective) > 0
	// The search may improve a matching that is not stable. That is worth having only if it is no further from stable.
	isAsSound := found.report.IsFeasible() && !start.isStable() && found.report.CountBlocks() <= start.report.CountBlocks() &&
		len(found.report.Stability.GetUnproved()) <= len(start.report.Stability.GetUnproved())
	// Stability comes before the objective: to gain it is enough, and it is never given up for a better figure.
	if found.isStable() && !start.isStable() || isBetter && (found.isStable() || isAsSound) {
		r.drawnByObjective = true
		return found, nil
	}
	return start, nil
}
