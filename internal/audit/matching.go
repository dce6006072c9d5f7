// Package audit goes from a market and a matching to a verdict. For each hospital it proves that the set
// held is a best subset of those it could have, or finds a better one.
//
// It starts from the rankings as given and uses nothing that a run built. It shares no code with the
// incremental choosers, whose results it checks by other methods. Any set that it offers as better is
// also compared with the held one from the definition. A procedure is its own definition, and is followed afresh.
package audit

import (
	"context"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/problem"
)

// Callbacks speaks for the hospitals whose preferences the audit cannot see.
type Callbacks interface {
	// Certify gives a callback hospital its finding, from its own answers.
	Certify(ctx context.Context, h int32, reach Reach) (Finding, error)
	// Takes asks whether every best subset of those it holds and some members of a couple has those members.
	Takes(ctx context.Context, h int32, held, coming []int32) (Reply, error)
}

// Finding is the audit of one hospital.
type Finding struct {
	Verdict pb.Verdict
	// Better is a set that it prefers and can get, if the verdict is unstable.
	Better []int32
	// BetterEntries has the entry of each of those, if the hospital has contracts.
	BetterEntries []int32
	// NeedsCapSeat says that it can get Better only because its cap holds a weaker claim.
	NeedsCapSeat bool
	// BrokenRule says how its present set is infeasible, if it is.
	BrokenRule string
	// Cutoff is the worst level on its scale of anyone it holds, if HasCutoff.
	Cutoff    int32
	HasCutoff bool
	// Seating is set if it has categories.
	Seating *Seating
}

// Report is the audit of a matching.
type Report struct {
	Findings  []Finding // by hospital
	Stability *pb.Stability
}

// Matching audits a matching, with the given budget of search steps for all hospitals together.
// If callbacks is nil, callback hospitals stay unproved. Only a hospital with categories goes by the lottery.
func Matching(
	ctx context.Context, m *market.Market, matching *market.Matching, lottery *market.Lottery, steps int64, callbacks Callbacks,
) (*Report, error) {
	a := &auditor{market: m, matching: matching, lottery: lottery, reaches: Reaches(m, matching), findings: make([]Finding, len(m.Hospitals))}
	a.caps = CapUsage(m, matching)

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
	coupleBlocks, err := a.auditCouples(ctx, steps, callbacks)
	if err != nil {
		return nil, err
	}
	return &Report{Findings: a.findings, Stability: a.stability(coupleBlocks)}, nil
}

// auditor is the state of one audit.
type auditor struct {
	market   *market.Market
	matching *market.Matching
	lottery  *market.Lottery
	reaches  []Reach
	findings []Finding
	caps     []CapUse
}

// auditEach audits some hospitals, each with the given steps.
func (a *auditor) auditEach(ctx context.Context, hospitals []int32, steps int64) error {
	return parallel.For(len(hospitals), func() func(int) error {
		binder := a.matching.NewBinder().Reusing()
		return func(i int) error {
			h := hospitals[i]
			finding, err := a.auditHospital(binder, h, oracle.NewWork(ctx, steps))
			a.auditFloor(h, &finding)
			if err != nil {
				return fmt.Errorf("hospital %s: %w", problem.Quote(a.market.Hospitals[h].ID), err)
			}
			a.findings[h] = finding
			return ctx.Err()
		}
	})
}

func (a *auditor) auditHospital(binder *market.Binder, h int32, work *oracle.Work) (Finding, error) {
	reach := a.reaches[h]
	if hospital := &a.market.Hospitals[h]; hospital.Callback != nil {
		if len(reach.Held()) > hospital.Capacity {
			return Finding{Verdict: pb.Verdict_VERDICT_UNSTABLE, BrokenRule: overSeats(len(reach.Held()), hospital.Capacity)}, nil
		}
		if len(reach.Doctors)+len(a.matching.FilledAt(h)) == 0 {
			return Finding{Verdict: pb.Verdict_VERDICT_STABLE}, nil
		}
		return Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}, nil
	}

	if a.market.Hospitals[h].IsProcedure() {
		return a.auditProcedure(binder, h), nil
	}

	bound := binder.BindAsWritten(h, reach.Doctors)
	held := binder.SetOf(reach.Held())
	verdict, better, err := Set(a.withinCap(h, bound.Preference), held, work)
	if err != nil {
		return Finding{}, err
	}
	finding := Finding{Verdict: verdict, Better: oracle.Select(bound.Pool, better)}
	if len(bound.Entries) > 0 {
		finding.BetterEntries = oracle.Select(bound.Entries, better)
	}
	finding.Cutoff, finding.HasCutoff = oracle.CutoffOf(bound.Preference, held)

	holdsUnacceptable := len(held) < len(reach.Held())
	switch {
	case verdict == pb.Verdict_VERDICT_UNSTABLE:
		finding.BrokenRule = a.brokenRule(binder, h, bound.Preference, reach.Held())
	case holdsUnacceptable:
		finding.block(oracle.Select(bound.Pool, held))
		finding.BrokenRule = a.brokenRule(binder, h, bound.Preference, reach.Held())
	case a.market.Hospitals[h].SharedCap != nil:
		a.auditClaims(binder, h, bound.Preference, held, &finding)
	case a.market.Hospitals[h].PaysSalaries:
		a.auditSalaries(h, &finding)
	}
	a.auditFilled(binder, h, &finding)
	return finding, nil
}

func (f *Finding) block(better []int32) {
	f.Verdict = pb.Verdict_VERDICT_UNSTABLE
	f.Better = better
	f.BetterEntries = nil
}

func (a *auditor) auditFloor(h int32, finding *Finding) {
	if held := a.matching.At(h); len(held) < a.market.FirmFloor(h) && finding.BrokenRule == "" {
		finding.block(held)
		finding.BrokenRule = fmt.Sprintf("is under its floor: it holds %d and needs %d", len(held), a.market.Hospitals[h].Floor)
	}
}

// auditFilled checks that a hospital has room for those whom it was given afterwards.
func (a *auditor) auditFilled(binder *market.Binder, h int32, finding *Finding) {
	if len(a.matching.FilledAt(h)) == 0 {
		return
	}
	everyone := slices.Concat(a.matching.At(h), a.matching.FilledAt(h))
	rule := a.brokenRule(binder, h, bindForChoice(binder, a.market, h, everyone, a.lottery).Preference, everyone)
	if rule == "" {
		return
	}
	finding.BrokenRule = rule
	if finding.Verdict != pb.Verdict_VERDICT_UNSTABLE {
		finding.block(a.matching.At(h))
	}
}

// brokenRule says why a hospital cannot hold some doctors, or returns nothing if it can. The binder has just bound it to them.
func (a *auditor) brokenRule(binder *market.Binder, h int32, preference oracle.Preference, doctors []int32) string {
	hospital := &a.market.Hospitals[h]
	set := binder.SetOf(doctors)
	switch {
	case hospital.Withdrawn && len(doctors) > 0:
		return fmt.Sprintf("has withdrawn, yet holds %d", len(doctors))
	case len(doctors) > hospital.Capacity && (!hospital.KeepsTies || !preference.Feasible(set)):
		return overSeats(len(doctors), hospital.Capacity)
	case len(set) < len(doctors):
		unacceptable := slices.DeleteFunc(slices.Clone(doctors), func(d int32) bool { return binder.IndexOf(d) >= 0 })
		return "does not accept " + problem.List(a.market.Names(unacceptable))
	case len(doctors) > 0 && len(doctors) < hospital.Minimum:
		return fmt.Sprintf("is under its minimum: it holds %d and needs %d", len(doctors), hospital.Minimum)
	case !preference.Feasible(set) && len(hospital.Categories) > 0:
		return "holds doctors for whom its categories have no seats"
	case !preference.Feasible(set):
		return "holds a set that its quotas or other rules do not allow"
	default:
		return ""
	}
}

func overSeats(held, seats int) string {
	return fmt.Sprintf("is over its seats: it holds %d and has %d", held, seats)
}
