// Package solver is the one path from a compiled market to a result, for the command line and the
// server alike: it picks each hospital's choice function, runs the engine and has the result audited.
package solver

import (
	"context"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/query"
)

// Run is one run of a market.
type Run struct {
	market    *market.Market
	options   *pb.Options
	hosts     callback.Hosts
	hospitals []hospital
	progress  engine.Progress
	budget    *query.Budget

	// OnStage, if set, is told as each stage ends: "arrange", "propose" and "audit".
	OnStage func(stage string)
	// OnRound, if set, is called after each round. It may call Status, and an error from it ends the run.
	OnRound func() error
}

// NewRun returns a run with resolved options. Hosts may be nil if no hospital answers by callback.
func NewRun(m *market.Market, options *pb.Options, hosts callback.Hosts) *Run {
	return &Run{market: m, options: options, hosts: hosts, hospitals: make([]hospital, len(m.Hospitals)), budget: query.NewBudget(options.GetMaxQueries())}
}

// Solve finds a matching and audits it. It may be called once.
func (r *Run) Solve(ctx context.Context) (*Result, error) {
	if err := r.checkCallbacks(); err != nil {
		return nil, err
	}
	arranged, err := r.arrange(ctx)
	if err != nil {
		return nil, err
	}
	r.ended("arrange")
	propose := arranged.DoctorsPropose
	if r.options.GetProposer() == pb.Proposer_PROPOSER_HOSPITALS {
		propose = arranged.HospitalsPropose
	}
	matching, err := propose(ctx, func(p engine.Progress) error {
		err := r.budget.Spend(p.QuickTurns - r.progress.QuickTurns)
		r.progress = p
		if err == nil && r.OnRound != nil {
			return r.OnRound()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	r.ended("propose")
	result := &Result{Outcome: Outcome{Market: r.market, Options: r.options, Hospital: matching.Hospital}, run: r}
	if err := result.audit(ctx); err != nil {
		return nil, err
	}
	result.Warnings = r.warnings(matching.Hospital)
	r.ended("audit")
	return result, nil
}

func (r *Run) ended(stage string) {
	if r.OnStage != nil {
		r.OnStage(stage)
	}
}

func (r *Run) checkCallbacks() error {
	callbacks := r.market.CallbackTies()
	if len(callbacks) > 0 && r.hosts == nil {
		return invalid.Field("hospitals", "answering by callback needs a stored match, so use CreateInstance and CreateMatch, or matchd solve --server: "+
			invalid.List(slices.Sorted(maps.Keys(callbacks))))
	}
	return CheckProposer(callbacks, r.options)
}

func (r *Run) warnings(placed []int32) []string {
	warnings := append([]string(nil), r.market.Warnings...)
	var unproven, inexact []string
	tied := false
	for i := range r.hospitals {
		h := &r.hospitals[i]
		tied = tied || h.brokeTie()
		if h.unproven {
			unproven = append(unproven, h.id)
		}
		if h.inexact {
			inexact = append(inexact, h.id)
		}
	}
	if len(unproven) > 0 {
		warnings = append(warnings, "these hospitals' preferences are not known to be substitutable, "+
			"so a stable matching may not exist or may be missed: "+invalid.List(unproven))
	}
	if len(inexact) > 0 {
		warnings = append(warnings, "these hospitals ran out of search steps (maxSearchSteps) and kept the best set found: "+invalid.List(inexact))
	}
	if r.options.GetSeed() == "" && r.options.GetTieBreak() != pb.TieBreak_TIE_BREAK_LISTED && (tied || r.placedInTie(placed)) {
		warnings = append(warnings, "a lottery with no seed broke a tie, and anyone could have foreseen it; set a seed, drawn after the rankings close")
	}
	return warnings
}

// placedInTie reports whether some doctor ranks another hospital the same as their own.
func (r *Run) placedInTie(placed []int32) bool {
	m := r.market
	for d := range int32(len(placed)) {
		if placed[d] == engine.Unplaced || !m.HasTie(d) {
			continue
		}
		first := m.Start[d] + int32(len(m.Preferred(d, placed[d])))
		if first+1 < m.Start[d+1] && m.Rank(d, first) == m.Rank(d, first+1) {
			return true
		}
	}
	return false
}

// Usage is the queries put, by kind of oracle and of query.
type Usage [market.Kinds][oracle.Kinds]int64

// Usage returns the queries put so far. It must not be called during a round.
func (r *Run) Usage() (usage Usage) {
	for h := range r.hospitals {
		for kind, n := range r.hospitals[h].counts().Queries {
			usage[r.market.Hospitals[h].Kind][kind] += n
		}
	}
	return usage
}

// Progress returns the rounds and proposals so far. It must not be called during a round.
func (r *Run) Progress() engine.Progress { return r.progress }

// Status returns the counts so far, as those fields of a Match. It must not be called during a round.
func (r *Run) Status() *pb.Match {
	var total query.Counts
	match := &pb.Match{}
	for h := range r.hospitals {
		counts := r.hospitals[h].counts()
		for kind, n := range counts.Queries {
			total.Queries[kind] += n
		}
		total.Batches = total.Batches + counts.Batches
		total.CriticalSets = total.CriticalSets + counts.CriticalSets
		if r.hospitals[h].pool != nil {
			if match.HospitalQueries == nil {
				match.HospitalQueries = map[string]*pb.QueryCounts{}
			}
			match.HospitalQueries[r.hospitals[h].id] = countsMessage(counts)
		}
	}
	doctors := int32(len(r.market.Doctors))
	placed := int32(r.progress.Placed)
	match.Queries = countsMessage(total)
	match.Summary = &pb.Summary{
		Doctors: doctors, Hospitals: int32(len(r.hospitals)), Placed: placed, Unplaced: doctors - placed,
		Rounds: r.progress.Rounds, Proposals: r.progress.Proposals, CriticalSets: total.CriticalSets,
	}
	return match
}

func countsMessage(c query.Counts) *pb.QueryCounts {
	return &pb.QueryCounts{
		Verify: c.Queries[oracle.Verify], Compare: c.Queries[oracle.Compare],
		Value: c.Queries[oracle.Value], Choose: c.Queries[oracle.Choose], RoundTrips: c.Batches,
	}
}

// Solve runs a market once.
func Solve(ctx context.Context, m *market.Market, options *pb.Options, hosts callback.Hosts) (*Result, error) {
	return NewRun(m, options, hosts).Solve(ctx)
}
