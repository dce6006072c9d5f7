package season

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Honesty says whether a doctor can ever gain by ranking otherwise than they prefer. It calls that safe only for rules that a theorem
// covers (docs/seasons.md), so some that are safe are left as not proved.
func (r *Roster) Honesty(options *pb.Options, maxChoices int32) pb.Honesty {
	m := r.Market
	isDeferredAcceptance := options.GetProposer() != pb.Proposer_PROPOSER_HOSPITALS &&
		options.GetObjective() == pb.Objective_OBJECTIVE_UNSPECIFIED
	if !isDeferredAcceptance || len(m.Couples) > 0 || m.HasSeveralPlaces() {
		return pb.Honesty_HONESTY_NOT_PROVED
	}
	choices := 0
	for h := range int32(len(m.Hospitals)) {
		if !isCovered(r.oracleOf(h).GetRanked()) || m.Hospitals[h].SharedCap != nil && !r.followsItsCap(h) {
			return pb.Honesty_HONESTY_NOT_PROVED
		}
		choices += max(1, len(slices.DeleteFunc(m.Hospitals[h].Terms(), func(name string) bool { return !m.Hospitals[h].Offers(name) })))
	}
	if maxChoices > 0 && int(maxChoices) < choices {
		return pb.Honesty_HONESTY_SAFE_ORDER
	}
	return pb.Honesty_HONESTY_SAFE
}

// isCovered holds for seats with a ranking, and either reserves, one quota, or categories that lend nothing.
func isCovered(ranked *pb.Ranked) bool {
	lends := slices.ContainsFunc(ranked.GetCategories(), func(category *pb.Category) bool { return len(category.GetSpareTo()) > 0 })
	mayCross := len(ranked.GetQuotas())+min(1, len(ranked.GetReserves())) > 1 || len(ranked.GetConflicts()) > 0
	return ranked != nil && !lends && !mayCross && ranked.GetMinimum() == 0 && ranked.GetCutoffTies() == pb.CutoffTies_CUTOFF_TIES_UNSPECIFIED
}

// followsItsCap holds for a hospital that has only seats, and takes its cap's order, as a supervisor's project does.
func (r *Roster) followsItsCap(h int32) bool {
	ranked := r.oracleOf(h).GetRanked()
	hospital := &r.Market.Hospitals[h]
	hasOwnRules := len(ranked.GetRanking())+len(ranked.GetQuotas())+len(ranked.GetReserves())+len(ranked.GetPriorities()) > 0
	return hospital.SharedCap.ListsAnyone() && !hasOwnRules && !r.ranksOwn[hospital.ID]
}
