package build

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// checkForMisreading refuses a market that shows the signs of a misreading, unless the user has said how to read it.
func (b *builder) checkForMisreading() {
	doctors := b.TablesIn(layout.RoleDoctors)[0]
	if b.IsStated && !b.IsProposal {
		return
	}
	const ifSo = "; if that is so, confirm it by keeping the layout " + layout.InLayout

	empty := pick.Filter(b.applications.lists, func(list preferences) bool { return len(list) == 0 })
	if 2*len(empty) > len(b.Doctors.IDs) && !b.plan.HasNamedChoices {
		sign := problem.RanksNothing.Says("{count} of its {total} {doctors} rank nothing", fmt.Sprint(len(empty)), fmt.Sprint(len(b.Doctors.IDs)))
		if columns := doctors.ColumnsFor(layout.RankingUses...); len(columns) > 0 {
			sign.After("read from {columns}, ", doctors.DescribeAll(columns))
		}
		b.doubt(doctors, sign, ifSo+", or name the columns of choices (--choice-columns)", problem.Confirm(), layout.UseChoices.Remedy(""))
		return
	}

	// With both sides' tables in the doctors' role, everyone is also a hospital that someone has ranked.
	if b.IsStated && len(b.TablesIn(layout.RoleHospitals)) == 0 && len(b.TablesIn(layout.RoleDoctors)) > 1 {
		onBothSides := pick.Filter(b.Hospitals.IDs, b.Doctors.Knows)
		if 2*len(onBothSides) > len(b.Hospitals.IDs) {
			b.doubt(doctors, problem.BothSides.Says(`no table lists the {hospitals}, and "{id}" and others are on both sides`, onBothSides[0]), "")
		}
	}

	for h, list := range b.priorities.lists {
		accepted := func(entry preference) bool { return b.applies(entry.other, h) }
		if b.oracles[h].GetAcceptUnlisted() || b.isPrivate[h] || slices.ContainsFunc(list, accepted) || slices.Contains(b.securedAt, h) {
			return
		}
	}
	blamed := append(b.TablesIn(layout.RoleHospitals), doctors)[0]
	b.doubt(blamed, problem.NobodyPlaced.Says("no {hospital} accepts anyone who ranks it, so nobody could be placed"), ifSo+
		"; if the hospitals are to accept anyone, pass over their rankings (--ignore "+problem.Quote(blamed.ShortName())+")", problem.Confirm(),
		problem.GiveRole(layout.RoleIgnored))
}

// doubt records a sign that a table was misread. It is a problem if the reading was guessed, and the advice says how
// to settle it. A layout settles it, but a proposal still warns, since that layout may be only half corrected.
func (b *builder) doubt(t *layout.Table, sign *problem.Problem, advice string, remedies ...*pb.Remedy) {
	sign.As(problem.IsDoubt).At(t.Place())
	switch {
	case !b.IsStated:
		b.Problems.Append(sign.Advise(advice, remedies...))
	case b.IsProposal:
		b.WarnFirst(sign.Advise("; check that this is meant", problem.Confirm()))
	}
}
