package solver

import (
	"context"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/fill"
	"github.com/matchd/matchd/internal/engine/search"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/incremental"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

// run is the state of one call of Solve.
type run struct {
	*Solver
	hosts    callback.Hosts
	observer Observer
	budget   *query.Budget
	lottery  *market.Lottery

	// hospitals and inEngine are both by hospital. The engine has the second, which is small, to itself,
	// and there the groups for shared caps follow.
	hospitals  []hospital
	inEngine   []engine.Hospital
	progress   engine.Progress
	searched   *search.Outcome // nil unless there was a search
	rejections []result.RejectionSet
	// searchFailed says that the search left a block, and diagnosis what was found if none can be avoided.
	searchFailed bool
	diagnosis    diagnosis

	optimum        *optimum // nil unless there is an objective
	improvingMoves int64
	// drawnByObjective says that the seed chose among the results that are as good for the objective.
	drawnByObjective bool
}

func newRun(s *Solver, hosts callback.Hosts, observer Observer) *run {
	lottery := s.market.Lottery(s.options)
	lottery.HiddenFromCallbacks = s.options.GetQueryVersion() >= hidesLottery
	return &run{
		Solver:    s,
		hosts:     hosts,
		observer:  observer,
		budget:    query.NewBudget(s.options.GetMaxQueries()),
		lottery:   lottery,
		hospitals: make([]hospital, len(s.market.Hospitals)),
		inEngine:  make([]engine.Hospital, len(s.market.Hospitals)),
	}
}

// audited is a matching with its audit, and with callbacks' reasons for it.
type audited struct {
	matching   *market.Matching
	report     *audit.Report
	rejections []result.RejectionSet
}

func (a audited) isStable() bool { return a.report.Stability.GetVerdict() == pb.Verdict_VERDICT_STABLE }

func (a audited) isUnstable() bool {
	return a.report.Stability.GetVerdict() == pb.Verdict_VERDICT_UNSTABLE
}

func (r *run) solve(ctx context.Context) (*result.Result, error) {
	best, err := r.draw(ctx, r.diagnose)
	if err != nil {
		return nil, err
	}

	solved := r.result(best)
	if err := r.addHint(ctx, best, solved.Overview.GetSummary()); err != nil {
		return nil, err
	}
	r.endStage("audit")
	return solved, nil
}

// draw is all of a run that decides who goes where. It shows the matching to beforeFilling.
func (r *run) draw(ctx context.Context, beforeFilling func(context.Context, audited) error) (audited, error) {
	if err := CheckCombination(r.market.Count(), r.options); err != nil {
		return audited{}, err
	}
	if err := r.checkCallbacks(); err != nil {
		return audited{}, err
	}
	if err := r.prepare(ctx); err != nil {
		return audited{}, err
	}
	r.endStage("arrange")

	best, err := r.find(ctx)
	if err != nil {
		return audited{}, err
	}
	if err := beforeFilling(ctx, best); err != nil || !r.options.GetFill() {
		return best, err
	}
	filled, err := fill.Fill(ctx, r.market, best.matching, r.lottery)
	if err != nil {
		return audited{}, err
	}
	return r.audit(ctx, filled)
}

// find returns the best matching that the options allow.
func (r *run) find(ctx context.Context) (audited, error) {
	if r.market.Round != nil {
		return r.findInRound(ctx)
	}
	return r.findAfresh(ctx)
}

func (r *run) findAfresh(ctx context.Context) (audited, error) {
	find := r.breakTies
	if r.hasObjective() {
		find = r.pursueObjective
	}
	best, err := find(ctx)
	if err != nil {
		return audited{}, err
	}
	return r.keepSecured(ctx, best)
}

// breakTies finds a matching in which the tie-break decides every tie.
func (r *run) breakTies(ctx context.Context) (audited, error) {
	matching, err := r.method().Match(ctx, r.prepared, r.inEngine, r.endRound)
	if err != nil {
		return audited{}, err
	}
	r.endStage("propose")
	return r.auditAndSearch(ctx, matching)
}

func (r *run) method() engine.Method {
	if r.options.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		return engine.HospitalsPropose{}
	}
	return engine.DoctorsPropose{}
}

func (r *run) audit(ctx context.Context, matching *market.Matching) (audited, error) {
	r.rejections = nil
	report, err := audit.Matching(ctx, r.market, matching, r.lottery, r.options.GetMaxSearchSteps(), r)
	return audited{matching, report, r.rejections}, err
}

func (r *run) result(best audited) *result.Result {
	stability := best.report.Stability
	if r.searched != nil && stability.GetVerdict() == pb.Verdict_VERDICT_UNSTABLE {
		stability.NoneExists = r.searched.NoneExists
	}
	overview := Status{r}.Match()
	overview.Options = r.optionsAsRun()
	warnings := r.warnings(best)
	overview.Warnings = problem.Texts(warnings)
	if r.searched != nil {
		overview.Summary.FewestBlocks = new(int32(best.report.CountBlocks()))
	}

	if r.optimum != nil {
		overview.Summary.Optimal = new(r.optimum.isReached)
		overview.Summary.PlacedBound = new(int32(r.optimum.placedBound))
	}
	solved := result.New(r.market, best.matching, best.report, overview)
	solved.Warnings = warnings
	solved.Rejections = best.rejections
	solved.SeedMatters = r.seedMatters(best.matching)
	for h, hospital := range solved.Hospitals {
		setCounts(hospital.GetQueries(), r.countsOf(h))
	}
	return solved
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
		prepared, err := engine.Prepare(ctx, r.market, r.lottery)
		if err != nil {
			return err
		}
		r.prepared = prepared
	}

	unproven := 0
	for _, preference := range r.prepared.Preferences {
		if preference != nil && !oracle.IsProcedural(preference) && !oracle.Proven(oracle.WithoutMinimum(preference)) {
			unproven++
		}
	}
	steps := oracle.ShareOfSteps(r.options.GetMaxSearchSteps(), unproven)
	err := parallel.Each(len(r.hospitals), func(h int) error {
		source := &r.market.Hospitals[h]
		state := &r.hospitals[h]
		*state = hospital{id: source.ID, budget: r.budget}
		if source.Callback != nil {
			pool := callback.NewPool(r.market, source.ID, r.prepared.PoolDoctors(int32(h)))
			profile := pool.BindTo(int32(h))
			pool.HidesOrder = r.lottery.HiddenFromCallbacks
			if r.options.GetQueryVersion() >= asksLess {
				pool.GroupIDs()
			}
			r.inEngine[h] = state.chooseByCallback(callback.Remote{Pool: pool, Hosts: r.hosts}, profile, r.options)
		} else {
			// A minimum is left to the search.
			r.inEngine[h] = state.chooseByPreference(ctx, oracle.WithoutMinimum(r.prepared.Preferences[h]), r.options, steps)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.groupUnderCaps()
}

// groupUnderCaps has one chooser stand for the hospitals under each cap that it can.
func (r *run) groupUnderCaps() error {
	caps := r.market.SharedCaps
	choosers := make([]oracle.Chooser, len(caps))
	err := parallel.For(len(caps), func() func(int) error {
		sorter := sync.OnceValue(r.prepared.NewCapSorter) // which takes memory for every doctor, and only a ranking needs
		return func(i int) error {
			choosers[i] = r.chooserUnder(&caps[i], sorter)
			return nil
		}
	})
	for i, chooser := range choosers {
		if chooser != nil {
			// Its choices, and the ties that it breaks, count as those of the first hospital.
			first := &r.hospitals[caps[i].Hospitals[0]]
			first.chooser = chooser
			first.group = len(r.inEngine)
			r.inEngine = append(r.inEngine, engine.Hospital{Chooser: chooser, Pace: engine.Quick, Members: caps[i].Hospitals})
		}
	}
	return err
}

// chooserUnder returns nil unless each hospital under a cap has a plain ranking. Any other cap is left to the search.
func (r *run) chooserUnder(shared *market.SharedCap, sorter func() *engine.CapSorter) oracle.Chooser {
	preferences := make([]oracle.Preference, len(shared.Hospitals))
	for i, h := range shared.Hospitals {
		preferences[i] = r.prepared.Preferences[h]
		if !oracle.GuaranteesOf(preferences[i]).IsPlain {
			return nil
		}
	}
	var priorities []int32
	tied := false
	if shared.HasRanking() {
		priorities, tied = sorter().Priorities(shared, r.lottery)
	}
	return incremental.NewSharedCap(preferences, shared.Capacity, priorities, tied)
}

// endRound charges the quick hospitals' choices, which are too many to charge one at a time.
func (r *run) endRound(progress engine.Progress) error {
	choices := progress.QuickTurns - r.progress.QuickTurns
	r.progress = progress
	if err := r.budget.Spend(choices); err != nil {
		return err
	}
	r.reportProgress()
	return nil
}

func (r *run) reportProgress() {
	if r.observer.OnProgress != nil {
		r.observer.OnProgress(Status{r})
	}
}

func (r *run) endStage(stage string) {
	if r.observer.OnStage != nil {
		r.observer.OnStage(stage)
	}
}
