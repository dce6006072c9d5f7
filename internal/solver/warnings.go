package solver

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/market"
)

// warnings returns what an organiser should read before publishing the matching.
func (r *run) warnings(matching *market.Matching) []string {
	warnings := slices.Clone(r.market.Warnings)
	if unproven := r.hospitalsThat(func(h *hospital) bool { return h.unproven }); len(unproven) > 0 {
		warnings = append(warnings, "these hospitals' preferences are not known to be substitutable, "+
			"so a stable matching may not exist or may be missed: "+invalid.List(unproven))
	}
	if inexact := r.hospitalsThat(func(h *hospital) bool { return h.inexact }); len(inexact) > 0 {
		warnings = append(warnings, "these hospitals ran out of search steps (maxSearchSteps) and kept the best set found: "+
			invalid.List(inexact))
	}
	if r.options.GetSeed() == "" && r.lotteryBrokeTie(matching) {
		warnings = append(warnings, "a lottery with no seed broke a tie, and anyone could have foreseen it; "+
			"set a seed, drawn after the rankings close")
	}
	return warnings
}

// hospitalsThat returns the ids of the hospitals that pass a test.
func (r *run) hospitalsThat(test func(*hospital) bool) (ids []string) {
	for h := range r.hospitals {
		if test(&r.hospitals[h]) {
			ids = append(ids, r.hospitals[h].id)
		}
	}
	return ids
}

func (r *run) lotteryBrokeTie(matching *market.Matching) bool {
	if r.options.GetTieBreak() == pb.TieBreak_TIE_BREAK_LISTED {
		return false
	}
	return len(r.hospitalsThat((*hospital).brokeTie)) > 0 || placedInTie(r.market, matching)
}

// placedInTie reports whether some doctor ranks another hospital the same as their own.
func placedInTie(m *market.Market, matching *market.Matching) bool {
	for d := range int32(len(m.Doctors)) {
		h := matching.Of(d)
		if h == market.Unplaced || !m.HasTie(d) {
			continue
		}
		first := m.Start[d] + int32(len(m.Preferred(d, h))) // of the entries with their hospital's rank
		if first+1 < m.Start[d+1] && m.Rank(d, first) == m.Rank(d, first+1) {
			return true
		}
	}
	return false
}
