package solver

import (
	"context"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/decide"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// auditAndSearch audits what deferred acceptance gave. If that is blocked, it searches for something better.
func (r *run) auditAndSearch(ctx context.Context, start *market.Matching) (audited, error) {
	// Couples have had no turn yet, so there is nothing to audit.
	if len(r.market.Couples) > 0 {
		return r.search(ctx, start)
	}
	first, err := r.audit(ctx, start)
	if err != nil {
		return audited{}, err
	}
	if !first.isUnstable() {
		return first, nil
	}
	// A match from before there was a search has no budget for one. It has no rule that could make it infeasible, either.
	maySearch := r.options.GetAlgorithm() == pb.Algorithm_ALGORITHM_AUTO && r.options.GetMaxRepairSteps() > 0
	if !maySearch && first.report.IsFeasible() {
		return first, nil
	}

	found, err := r.search(ctx, start)
	if err != nil {
		return audited{}, err
	}
	if first.report.IsFeasible() && first.report.CountBlocks() < found.report.CountBlocks() {
		return first, nil
	}
	return found, nil
}

func (r *run) tuning() *tuning.Tuning { return tuning.Of(r.options.GetTuningVersion()) }

func (r *run) searchConfig() search.Config {
	hasCallbacks := len(r.market.Callbacks()) > 0
	return search.Config{
		Steps:           r.options.GetMaxRepairSteps(),
		Seed:            r.lottery.SearchSeed(),
		Tuning:          r.tuning(),
		OffersWereMade:  r.options.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS,
		Callback:        func(h int32) search.Callback { return &r.hospitals[h] },
		QueriesAreShort: func() bool { return hasCallbacks && r.budget.IsHalfSpent() },
		OnProgress:      func(search.Progress) {},
	}
}

func (r *run) search(ctx context.Context, start *market.Matching) (audited, error) {
	r.searched = &search.Outcome{}
	config := r.searchConfig()
	config.OnProgress = func(progress search.Progress) {
		r.searched.Progress = progress
		r.progress.Placed = progress.Placed
		r.reportProgress()
	}
	outcome, err := search.Run(ctx, r.prepared, start, config)
	if err != nil {
		return audited{}, err
	}
	r.searched = &outcome
	r.endStage("search")
	found, err := r.audit(ctx, outcome.Matching)
	if err != nil || !found.isUnstable() {
		return found, err
	}
	r.searchFailed = true
	if outcome.NoneExists {
		return found, nil
	}
	return r.decide(ctx, found)
}

// decide goes on from a search that has failed. It returns a matching with no block, or the one that it was given.
func (r *run) decide(ctx context.Context, near audited) (audited, error) {
	var last audited
	outcome, err := decide.Run(ctx, r.prepared, near.matching, decide.Config{
		Steps:  r.options.GetMaxRepairSteps(),
		Tuning: r.tuning().Decide,
		Audit: func(matching *market.Matching) (_ *pb.Stability, err error) {
			last, err = r.audit(ctx, matching)
			if err != nil {
				return nil, err
			}
			return last.report.Stability, nil
		},
	})
	r.searched.NoneExists = outcome.NoneExists
	r.searched.OutOfSteps = r.searched.OutOfSteps || outcome.OutOfSteps
	if outcome.Matching != nil {
		r.progress.Placed = countPlaced(r.market, outcome.Matching)
		return last, err
	}
	return near, err
}

// keepSecured puts secured places before fewer blocks and before an objective. A stable matching has kept all that fit.
func (r *run) keepSecured(ctx context.Context, best audited) (audited, error) {
	if !best.isUnstable() || r.searched == nil || len(best.matching.WhoLost(oracle.Secured)) == 0 {
		return best, nil
	}
	r.searchFailed = true
	kept, err := search.KeepPromises(ctx, r.prepared, best.matching, oracle.Secured, r.searchConfig())
	if err != nil || kept == best.matching {
		return best, err
	}
	r.progress.Placed = countPlaced(r.market, kept)
	return r.audit(ctx, kept)
}

// optionsAsRun leaves out a tuning that made no difference, so that an earlier release can still check the result.
func (r *run) optionsAsRun() *pb.Options {
	if r.searchFailed || r.options.GetTuningVersion() <= 1 {
		return r.options
	}
	options := proto.CloneOf(r.options)
	options.TuningVersion = nil
	return options
}

// Best implements search.Callback.
func (h *hospital) Best(ctx context.Context, among, likely oracle.Set) (oracle.Set, error) {
	certificate, err := h.certifier.Afresh(ctx, among, likely)
	return certificate.Held, h.blame(err)
}

// Prefers implements search.Callback.
func (h *hospital) Prefers(ctx context.Context, chosen, other oracle.Set) (better, sure bool, err error) {
	switch {
	case h.session.Ties == oracle.NoTies || !h.pool.Required(chosen.Union(other)).Within(other):
		return true, true, nil
	case h.session.Answers[oracle.Compare] || h.session.Answers[oracle.Value]:
		order, err := h.session.Compare(ctx, chosen, other)
		return order > 0, true, h.blame(err)
	}

	// It can only choose. Asked to keep the other set, it must if that is as good, though it may add to it.
	kept, err := h.Best(ctx, chosen.Union(other), other)
	if err != nil {
		return false, false, err
	}
	switch {
	case !other.Within(kept):
		return true, true, nil
	case len(kept) == len(other):
		return false, true, nil
	default:
		return true, false, nil
	}
}
