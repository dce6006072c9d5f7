package build

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/tables/findings"
	"github.com/matchd/matchd/internal/input/tables/layout"
	"github.com/matchd/matchd/internal/input/tables/pick"
	"github.com/matchd/matchd/internal/problem"
)

// readConflicts keeps apart, at every hospital that would accept both, the doctors who must not be together.
func (b *builder) readConflicts() error {
	var pairs [][2]int
	for cell := range b.Cells(layout.AboutDoctors, layout.UseNotWith) {
		for _, other := range b.ResolveAll(cell, b.Doctors) {
			if other == cell.Owner {
				b.Fail(cell.Place(), problem.Contradiction.Says(`keeps "{id}" apart from themself`, b.Doctors.IDs[other]))
				continue
			}
			pairs = append(pairs, [2]int{min(cell.Owner, other), max(cell.Owner, other)})
		}
	}
	if len(pairs) == 0 {
		return nil
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	pairs = slices.Compact(pairs)
	if err := b.limits.Entries.Check(int64(len(pairs)) * int64(len(b.oracles))); err != nil {
		return err
	}

	for h, oracle := range b.oracles {
		listed := b.priorities.lists[h].others()
		accepts := func(d int) bool {
			_, isListed := slices.BinarySearch(listed, d)
			return isListed || oracle.GetAcceptUnlisted() || b.securedAt[d] == h || b.isPrivate[h] && b.mayApply(d, h)
		}
		for _, pair := range pick.Filter(pairs, func(pair [2]int) bool { return accepts(pair[0]) && accepts(pair[1]) }) {
			oracle.Conflicts = append(oracle.Conflicts, &pb.DoctorSet{Doctors: []string{b.Doctors.IDs[pair[0]], b.Doctors.IDs[pair[1]]}})
		}
		if b.isPrivate[h] && len(oracle.GetConflicts()) > 0 {
			b.Warn(findings.InTheFiles, problem.RuleUnclear.Says(`"{id}" answers by callback, so it must itself keep apart those who are `+
				`not to be together`, b.Hospitals.IDs[h]))
		}
	}
	return nil
}
