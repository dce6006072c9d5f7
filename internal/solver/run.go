package solver

import (
	"context"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/result"
)

// run is the state of one call of Solve.
type run struct {
	*Solver
	hosts    callback.Hosts
	observer Observer
	budget   *query.Budget

	// hospitals and turns are both by hospital. The engine has the second, which is small, to itself.
	hospitals  []hospital
	turns      []engine.Hospital
	progress   engine.Progress
	rejections []result.RejectionSet
}

func newRun(s *Solver, hosts callback.Hosts, observer Observer) *run {
	return &run{
		Solver:    s,
		hosts:     hosts,
		observer:  observer,
		budget:    query.NewBudget(s.options.GetMaxQueries()),
		hospitals: make([]hospital, len(s.market.Hospitals)),
		turns:     make([]engine.Hospital, len(s.market.Hospitals)),
	}
}

func (r *run) solve(ctx context.Context) (*result.Result, error) {
	if err := r.checkCallbacks(); err != nil {
		return nil, err
	}
	if err := r.prepare(ctx); err != nil {
		return nil, err
	}
	r.endStage("arrange")

	matching, err := r.method().Match(ctx, r.prepared, r.turns, r.endRound)
	if err != nil {
		return nil, err
	}
	r.endStage("propose")

	report, err := audit.Matching(ctx, r.market, matching, r.options.GetMaxSearchSteps(), r)
	if err != nil {
		return nil, err
	}
	overview := Status{r}.Match()
	overview.Options = r.options
	overview.Warnings = r.warnings(matching)
	solved := result.New(r.market, matching, report, overview)
	solved.Rejections = r.rejections
	for h, hospital := range solved.Hospitals {
		setCounts(hospital.GetQueries(), r.countsOf(h))
	}
	r.endStage("audit")
	return solved, nil
}

func (r *run) method() engine.Method {
	if r.options.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		return engine.HospitalsPropose{}
	}
	return engine.DoctorsPropose{}
}

func (r *run) checkCallbacks() error {
	if r.hosts == nil {
		return RefuseCallbacks(r.market, "answering by callback needs a host")
	}
	return CheckProposer(r.market.CallbackTies(), r.options)
}

// prepare lays the market out, unless an earlier run has, and gives each hospital a fresh choice function.
func (r *run) prepare(ctx context.Context) error {
	if r.prepared == nil {
		prepared, err := engine.Prepare(ctx, r.market, r.market.Lottery(r.options))
		if err != nil {
			return err
		}
		r.prepared = prepared
	}

	unproven := 0
	for _, preference := range r.prepared.Preferences {
		if preference != nil && !oracle.Proven(preference) {
			unproven++
		}
	}
	steps := oracle.ShareOfSteps(r.options.GetMaxSearchSteps(), unproven)
	return parallel.Each(len(r.hospitals), func(h int) error {
		source := &r.market.Hospitals[h]
		state := &r.hospitals[h]
		*state = hospital{id: source.ID, budget: r.budget}
		if source.Callback != nil {
			pool := callback.NewPool(r.market, source.ID, r.prepared.PoolDoctors(int32(h)))
			r.turns[h] = state.chooseByCallback(callback.Remote{Pool: pool, Hosts: r.hosts}, source.Callback.Profile, r.options)
		} else {
			r.turns[h] = state.chooseByPreference(ctx, r.prepared.Preferences[h], r.options, steps)
		}
		return nil
	})
}

// endRound charges the quick hospitals' choices, which are too many to charge one at a time.
func (r *run) endRound(progress engine.Progress) error {
	choices := progress.QuickTurns - r.progress.QuickTurns
	r.progress = progress
	if err := r.budget.Spend(choices); err != nil {
		return err
	}
	if r.observer.OnProgress != nil {
		r.observer.OnProgress(Status{r})
	}
	return nil
}

func (r *run) endStage(stage string) {
	if r.observer.OnStage != nil {
		r.observer.OnStage(stage)
	}
}
