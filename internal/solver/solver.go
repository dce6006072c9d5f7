// Package solver is the one path from an instance to an audited result, for the library, the command
// line and the server alike. It picks each hospital's choice function and the method, runs that, and
// has the matching audited.
package solver

import (
	"context"
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/problem"
	"github.com/matchd/matchd/internal/result"
)

// Load compiles an instance and resolves its options. It reports the problems of both at once.
func Load(instance *pb.Instance, options *pb.Options, l limits.Limits) (*market.Market, *pb.Options, error) {
	m, instanceErr := market.Compile(instance, l)
	optionsErr := Validate(options)
	inInstance, instanceIsInvalid := errors.AsType[*problem.Error](instanceErr)
	inOptions, optionsAreInvalid := errors.AsType[*problem.Error](optionsErr)
	if instanceIsInvalid && optionsAreInvalid {
		for _, p := range inOptions.Problems {
			inInstance.Append(p)
		}
	}
	if instanceErr != nil {
		return nil, nil, instanceErr
	}
	if optionsErr != nil {
		return nil, nil, optionsErr
	}
	resolved, err := ResolveFor(m, options, l)
	return m, resolved, err
}

// Solve finds a matching and audits it. Hosts may be nil if no hospital answers by callback.
func Solve(ctx context.Context, m *market.Market, options *pb.Options, hosts callback.Hosts) (*result.Result, error) {
	return New(m, options).Solve(ctx, hosts, Observer{})
}

// Solver solves one market with one set of resolved options. Its first run prepares the market, and
// later ones use that again. Its runs must not overlap.
type Solver struct {
	market   *market.Market
	options  *pb.Options
	prepared *engine.Market
}

// New returns a solver.
func New(m *market.Market, options *pb.Options) *Solver { return &Solver{market: m, options: options} }

// Observer follows a run, on the run's own goroutine. Any of its functions may be nil.
type Observer struct {
	// OnStage is told as each stage ends: "arrange", "propose", "search" and "optimise" if it has them, and "audit".
	OnStage func(stage string)
	// OnProgress is called after each round, and now and then during a search.
	OnProgress func(Status)
	// OnEnd is called last, with what Solve returns.
	OnEnd func(Status, *result.Result, error)
}

// Solve finds a matching and audits it. Hosts may be nil if no hospital answers by callback.
func (s *Solver) Solve(ctx context.Context, hosts callback.Hosts, observer Observer) (*result.Result, error) {
	ctx, cancel := WithRunTimeout(ctx, s.options)
	defer cancel()
	r := newRun(s, hosts, observer)
	solved, err := r.solve(ctx)
	if late, timedOut := errors.AsType[*RunTimeoutError](context.Cause(ctx)); timedOut {
		solved = nil // a search that is cut off may give another result
		err = late
	}
	if observer.OnEnd != nil {
		observer.OnEnd(Status{r}, solved, err)
	}
	return solved, err
}

// Draw is a matching with its audit, and nothing that is only for a reader.
type Draw struct {
	Matching *market.Matching
	Report   *audit.Report
	// SeedMatters is false if every seed gives this matching.
	SeedMatters bool
}

// DrawOnce gives the matching that Solve would. It has no hint and no warnings, and does not heed the options' timeout.
func DrawOnce(ctx context.Context, m *market.Market, options *pb.Options) (Draw, error) {
	r := newRun(New(m, options), nil, Observer{})
	best, err := r.draw(ctx, func(context.Context, audited) error { return nil })
	if err != nil {
		return Draw{}, err
	}
	return Draw{best.matching, best.report, r.seedMatters(best.matching)}, nil
}

// SaysHowTiesGo reports whether some options, as they were given, name a tie-break or a seed.
func SaysHowTiesGo(given *pb.Options) bool {
	return given.GetSeed() != "" || given.GetTieBreak() != pb.TieBreak_TIE_BREAK_UNSPECIFIED
}

// Check audits a matching made anywhere. Callback hospitals are not asked, and stay unproved. So does a hospital whose
// categories turn on a tie, unless the options' tie-break is known to be the one that was used.
func Check(
	ctx context.Context, m *market.Market, assignments []*pb.Assignment, options *pb.Options, knowsTieBreak bool,
) (*result.Result, error) {
	matching, err := m.ReadMatching(assignments)
	if err != nil {
		return nil, err
	}
	lottery := m.Lottery(options)
	lottery.IsUnknown = !knowsTieBreak && (m.Round == nil || m.Round.Options == nil)
	report, err := audit.Matching(ctx, m, matching, lottery, options.GetMaxSearchSteps(), nil)
	if err != nil {
		return nil, err
	}
	overview := &pb.Match{Options: options, Queries: &pb.QueryCounts{}, Summary: &pb.Summary{}, Warnings: problem.Texts(m.Warnings)}
	checked := result.New(m, matching, report, overview)
	checked.MadeElsewhere = true
	checked.LotteryUnknown = options.GetSeed() == "" && options.GetTieBreak() != pb.TieBreak_TIE_BREAK_LISTED
	return checked, nil
}

// Reopen audits a published match, so that it can be explained. The match may have been edited, and may
// have nothing but assignments. It is a *problem.Error if the match says that it is of another market.
func Reopen(ctx context.Context, m *market.Market, match *pb.Match, l limits.Limits) (*result.Result, error) {
	if digest := match.GetInstanceDigest(); digest != "" && digest != m.Digest() {
		return nil, problem.OtherMarket.Says("is not this market's, so the result is of another market or another version; " +
			"give the market as it was solved, with the same places kept and the same withdrawals").In("instanceDigest")
	}
	options, err := Resolve(match.GetOptions(), l)
	if err != nil {
		return nil, err
	}
	reopened, err := Check(ctx, m, match.GetAssignments(), options, match.GetOptions() != nil)
	if err != nil {
		return nil, err
	}
	reopened.NoteStandIns(match.GetStandIns())
	reopened.LotteryUnknown = match.GetOptions() == nil
	return reopened, nil
}
