// Package decide settles whether a market has a stable matching, after the search has failed to find one.
//
// It writes the market as a formula whose solutions include every stable matching. For hospitals with plain rankings they
// are just those. Any other hospital starts with only its seats, and gains a clause whenever the audit finds it a block.
// "None exists" is said only once package replay has checked the proof.
package decide

import (
	"context"
	"fmt"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/tuning"
	"github.com/matchd/matchd/internal/logic/learn"
	"github.com/matchd/matchd/internal/logic/replay"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// Config is what deciding needs besides the market.
type Config struct {
	Steps  int64
	Tuning tuning.Decide
	// Audit judges a matching.
	Audit func(*market.Matching) (*pb.Stability, error)
}

// Outcome is what was found. With nothing set, the market is not of a kind that can be decided.
type Outcome struct {
	// Matching is the one that Audit saw last, if that had no block.
	Matching   *market.Matching
	NoneExists bool
	OutOfSteps bool
}

// Run decides a market. It looks first near a matching that is almost stable.
func Run(ctx context.Context, m *engine.Market, near *market.Matching, config Config) (Outcome, error) {
	others := countOthers(m)
	if len(m.Callbacks()) > 0 || m.HasSeveralPlaces() || config.Tuning.LeastPerApplication == 0 || others > config.Tuning.MostOthers {
		return Outcome{}, nil
	}
	if config.Steps/config.Tuning.LeastPerApplication < int64(len(m.Applications)) {
		return Outcome{OutOfSteps: true}, nil
	}
	e := encode(m)
	work := oracle.NewWork(ctx, config.Steps)
	solver := learn.New(e.Formula, work)
	e.suggest(near, solver.Suggest)
	for {
		switch solver.Solve() {
		case learn.OutOfSteps:
			return Outcome{OutOfSteps: true}, ctx.Err()
		case learn.Impossible:
			if err := replay.Check(ctx, e.Formula, solver.Proof); err != nil {
				return Outcome{}, fmt.Errorf("checking that no stable matching exists: %w", err)
			}
			return Outcome{NoneExists: true}, nil
		case learn.Satisfied:
		}

		matching := e.matching(solver.IsTrue)
		work.Spend(config.Tuning.PerAudit + config.Tuning.PerAudited*len(m.Applications) + config.Tuning.PerAuditedOther*others)
		stability, err := config.Audit(matching)
		if err != nil || stability.GetVerdict() != pb.Verdict_VERDICT_UNSTABLE {
			return Outcome{Matching: matching}, err
		}
		known := len(e.Clauses)
		e.ruleOut(stability, solver.IsTrue)
		if len(e.Clauses) == known {
			return Outcome{}, nil
		}
		for _, clause := range e.Clauses[known:] {
			solver.Add(clause)
		}
	}
}

// isPlain reports whether the formula can say all that a hospital wants.
func isPlain(m *engine.Market, h int) bool {
	g := oracle.GuaranteesOf(m.Preferences[h])
	return g.IsPlain && g.IsMonotone && m.Hospitals[h].SharedCap == nil && !oracle.IsProcedural(m.Preferences[h])
}

// countOthers returns how many applicants the hospitals have that are not plain.
func countOthers(m *engine.Market) (applicants int) {
	for h, pool := range m.Pools {
		if !isPlain(m, h) {
			applicants += len(pool)
		}
	}
	return applicants
}
