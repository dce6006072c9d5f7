package audit

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
)

// Seating is where a hospital's categories put the doctors whom it could have.
type Seating struct {
	// Doctors is those whom it chooses, and SitsIn the category of each.
	Doctors    []int32
	SitsIn     []uint8
	Categories []procedure.CategoryOutcome
}

// bindForChoice binds a hospital to distinct doctors. The tie-break is part of a category's order, and of no other preference.
func bindForChoice(binder *market.Binder, m *market.Market, h int32, doctors []int32, lottery *market.Lottery) market.Bound {
	if hospital := &m.Hospitals[h]; len(hospital.Categories) > 0 && !hospital.Strict {
		return binder.BindByLuck(h, slices.Clone(doctors), lottery)
	}
	return binder.BindAsWritten(h, doctors)
}

// auditProcedure proves that a hospital, given those it holds and all who would rather be there, chooses just those it holds.
func (a *auditor) auditProcedure(binder *market.Binder, h int32) Finding {
	reach := a.reaches[h]
	bound := bindForChoice(binder, a.market, h, reach.Doctors, a.lottery)
	hospital := bound.Preference.(*procedure.Hospital)
	held := binder.SetOf(reach.Held())
	outcome := hospital.Decide(oracle.Everyone(hospital.Size()))

	finding := Finding{Verdict: pb.Verdict_VERDICT_STABLE}
	if categories := outcome.Categories; a.market.Hospitals[h].KeepsTies {
		finding.Cutoff = categories[0].Cutoff
		finding.HasCutoff = categories[0].HasCutoff
	} else {
		finding.Seating = &Seating{Doctors: oracle.Select(bound.Pool, outcome.Chosen), SitsIn: outcome.SitsIn, Categories: categories}
	}

	isContent := slices.Equal(outcome.Chosen, held) && len(held) == len(reach.Held())
	if !isContent {
		finding.block(oracle.Select(bound.Pool, outcome.Chosen))
		if len(bound.Entries) > 0 {
			finding.BetterEntries = oracle.Select(bound.Entries, outcome.Chosen)
		}
		finding.BrokenRule = a.brokenRule(binder, h, hospital, reach.Held())
	}
	// Holding too many, or someone who is not acceptable, is wrong however ties were broken.
	couldBeChosen := len(held) == len(reach.Held()) && len(held) <= a.market.Hospitals[h].Capacity
	if outcome.TieMatters && a.lottery.IsUnknown && couldBeChosen {
		return Finding{Verdict: pb.Verdict_VERDICT_UNKNOWN}
	}
	a.auditFilled(binder, h, &finding)
	return finding
}

// auditSalaries finds a doctor who would rather have terms that cost their hospital less. The rest of the audit has each
// doctor whom it holds on the terms that they hold, and each suitor on the cheapest.
func (a *auditor) auditSalaries(h int32, finding *Finding) {
	m := a.market
	held := a.matching.At(h)
	entries := make([]int32, len(held))
	isBetter := false
	for i, d := range held {
		entries[i] = a.matching.EntryOf(d)
		for _, entry := range a.matching.AppendWanted(nil, d) {
			if m.Choices[entry] == h && m.Hospitals[h].Salary(m.Contract(entry)) < m.Hospitals[h].Salary(m.Contract(entries[i])) {
				entries[i] = entry
				isBetter = true
			}
		}
	}
	if isBetter {
		finding.block(held)
		finding.BetterEntries = entries
	}
}
