// Package audit goes from a market and a matching to a verdict. For each hospital it proves that the set
// held is a best subset of those it could have, or finds a better one.
//
// It starts from the rankings as given and uses nothing that a run built. It shares no code with the
// incremental choosers, whose results it checks by other methods. Any set that it offers as better is
// also compared with the held one from the definition.
package audit

import (
	"context"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
)

// Callbacks speaks for the hospitals whose preferences the audit cannot see.
type Callbacks interface {
	// Certify gives a callback hospital its finding, from its own answers.
	Certify(ctx context.Context, h int32, reach Reach) (Finding, error)
}

// Finding is the audit of one hospital.
type Finding struct {
	Verdict pb.Verdict
	// Better is a set that it prefers and can get, if the verdict is unstable.
	Better []int32
	// Cutoff is the worst rank that it gave anyone it holds, if HasCutoff.
	Cutoff    int32
	HasCutoff bool
}

// Report is the audit of a matching.
type Report struct {
	Findings  []Finding // by hospital
	Stability *pb.Stability
}

// Matching audits a matching, with the given budget of search steps for all hospitals together.
// If callbacks is nil, callback hospitals stay unproved.
func Matching(ctx context.Context, m *market.Market, matching *market.Matching, steps int64, callbacks Callbacks) (*Report, error) {
	a := &auditor{market: m, matching: matching, reaches: Reaches(m, matching), findings: make([]Finding, len(m.Hospitals))}

	// A first pass with no budget settles most hospitals, and shows how many must share it.
	hospitals := oracle.Everyone(len(m.Hospitals))
	if err := a.auditEach(ctx, hospitals, 0); err != nil {
		return nil, err
	}
	unsettled := slices.DeleteFunc(hospitals, func(h int32) bool {
		return a.findings[h].Verdict != pb.Verdict_VERDICT_UNKNOWN || m.Hospitals[h].Callback != nil
	})
	if err := a.auditEach(ctx, unsettled, oracle.ShareOfSteps(steps, len(unsettled))); err != nil {
		return nil, err
	}

	if callbacks != nil {
		for _, h := range m.Callbacks() {
			finding, err := callbacks.Certify(ctx, h, a.reaches[h])
			if err != nil {
				return nil, err
			}
			a.findings[h] = finding
		}
	}
	return &Report{Findings: a.findings, Stability: a.stability()}, nil
}

// auditor is the state of one audit.
type auditor struct {
	market   *market.Market
	matching *market.Matching
	reaches  []Reach
	findings []Finding
}

// auditEach audits some hospitals, each with the given steps.
func (a *auditor) auditEach(ctx context.Context, hospitals []int32, steps int64) error {
	return parallel.For(len(hospitals), func() func(int) error {
		binder := a.market.NewBinder()
		return func(i int) error {
			h := hospitals[i]
			finding, err := a.auditHospital(binder, h, oracle.NewWork(ctx, steps))
			if err != nil {
				return fmt.Errorf("hospital %s: %w", invalid.Quote(a.market.Hospitals[h].ID), err)
			}
			a.findings[h] = finding
			return ctx.Err()
		}
	})
}

func (a *auditor) auditHospital(binder *market.Binder, h int32, work *oracle.Work) (Finding, error) {
	reach := a.reaches[h]
	if a.market.Hospitals[h].Callback != nil {
		if len(reach.Doctors) == 0 {
			return Finding{Verdict: pb.Verdict_VERDICT_STABLE}, nil
		}
		return Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	}

	bound := binder.BindAsWritten(h, reach.Doctors)
	held := binder.SetOf(reach.Held())
	verdict, better, err := Set(bound.Preference, held, work)
	if err != nil {
		return Finding{}, err
	}
	if holdsUnacceptable := len(held) < len(reach.Held()); holdsUnacceptable && verdict != pb.Verdict_VERDICT_UNSTABLE {
		verdict = pb.Verdict_VERDICT_UNSTABLE
		better = held
	}
	finding := Finding{Verdict: verdict, Better: oracle.Select(bound.Pool, better)}
	if spec, isSpec := bound.Preference.(*oracle.Spec); isSpec {
		finding.Cutoff, finding.HasCutoff = spec.Cutoff(held)
	}
	return finding, nil
}
