package tables

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// checkForMisreading refuses a market that shows the signs of a misreading, unless the user has said how to read it.
func (b *builder) checkForMisreading() {
	doctors := b.tablesIn(roleDoctors)[0]
	if b.isStated && !b.isProposal {
		return
	}
	const ifSo = "; if that is so, confirm it by keeping the layout " + inLayout

	empty := filter(b.applications.lists, func(list preferences) bool { return len(list) == 0 })
	if 2*len(empty) > len(b.doctors.ids) && !b.plan.hasNamedChoices {
		sign := problem.RanksNothing.Says("{count} of its {total} {doctors} rank nothing", fmt.Sprint(len(empty)), fmt.Sprint(len(b.doctors.ids)))
		if columns := doctors.columnsFor(rankingUses...); len(columns) > 0 {
			sign.After("read from {columns}, ", doctors.describeAll(columns))
		}
		b.doubt(doctors, sign, ifSo+", or name the columns of choices (--choice-columns)", problem.Confirm(), useChoices.remedy(""))
		return
	}

	// With both sides' tables in the doctors' role, everyone is also a hospital that someone has ranked.
	if b.isStated && len(b.tablesIn(roleHospitals)) == 0 && len(b.tablesIn(roleDoctors)) > 1 {
		onBothSides := filter(b.hospitals.ids, b.doctors.knows)
		if 2*len(onBothSides) > len(b.hospitals.ids) {
			b.doubt(doctors, problem.BothSides.Says(`no table lists the {hospitals}, and "{id}" and others are on both sides`, onBothSides[0]), "")
		}
	}

	for h, list := range b.priorities.lists {
		accepted := func(entry preference) bool { return b.applies(entry.other, h) }
		if b.oracles[h].GetAcceptUnlisted() || b.isPrivate[h] || slices.ContainsFunc(list, accepted) || slices.Contains(b.securedAt, h) {
			return
		}
	}
	blamed := append(b.tablesIn(roleHospitals), doctors)[0]
	b.doubt(blamed, problem.NobodyPlaced.Says("no {hospital} accepts anyone who ranks it, so nobody could be placed"), ifSo+
		"; if the hospitals are to accept anyone, pass over their rankings (--ignore "+problem.Quote(blamed.shortName())+")", problem.Confirm(),
		problem.GiveRole(roleIgnored))
}

// doubt records a sign that a table was misread. It is a problem if the reading was guessed, and the advice says how
// to settle it. A layout settles it, but a proposal still warns, since that layout may be only half corrected.
func (b *builder) doubt(t *table, sign *problem.Problem, advice string, remedies ...*pb.Remedy) {
	sign.As(problem.IsDoubt).At(t.place())
	switch {
	case !b.isStated:
		b.problems.Append(sign.Advise(advice, remedies...))
	case b.isProposal:
		b.warnFirst(sign.Advise("; check that this is meant", problem.Confirm()))
	}
}
