package solver

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// warnings returns what an organiser should read before publishing a matching.
func (r *run) warnings(best audited) []*problem.Problem {
	warnings := slices.Clone(r.market.Warnings)
	warn := func(p *problem.Problem) { warnings = append(warnings, p.As(problem.IsWarning)) }
	if unproven := r.hospitalsThat(func(h *hospital) bool { return h.unproven }); len(unproven) > 0 {
		warn(problem.NotSubstitutable.Says("these {hospitals}' preferences are not known to be substitutable, "+
			"so a stable matching may not exist or may be missed: {ids}", problem.List(unproven)))
	}
	if inexact := r.hospitalsThat(func(h *hospital) bool { return h.inexact }); len(inexact) > 0 {
		warn(problem.OutOfSteps.Says("these {hospitals} ran out of search steps (maxSearchSteps) and kept the best set found: {ids}",
			problem.List(inexact)))
	}
	switch {
	case r.market.Round != nil:
		warnings = append(warnings, r.warningsOfRound(best.matching)...)
	case r.options.GetSeed() != "":
	case r.drawnByObjective && !r.lottery.Listed():
		warn(problem.NoSeed.Says("with no seed, anyone could have foreseen the choice among equally good results; " +
			"set a seed, drawn after the rankings close"))
	case r.lotteryBrokeTie(best.matching):
		warn(problem.NoSeed.Says("a lottery with no seed broke a tie, and anyone could have foreseen it; " +
			"set a seed, drawn after the rankings close"))
	case r.searched != nil:
		warn(problem.NoSeed.Says("the search for a stable matching had no seed, and another seed may give another matching; " +
			"set one, drawn after the rankings close"))
	}
	if lost := r.market.Names(best.matching.WhoLost(oracle.Secured)); len(lost) > 0 {
		warn(problem.SecuredPlaceLost.Says("not every secured place could be kept; these {doctors} lost theirs: {ids}", problem.List(lost)))
	}
	if r.searched != nil && best.isUnstable() {
		warn(r.describeFailedSearch(best.report.Stability))
	}
	return warnings
}

// describeFailedSearch says who is in the way of a stable matching, and what an organiser can try.
func (r *run) describeFailedSearch(stability *pb.Stability) *problem.Problem {
	var hospitals, couples []string
	for _, block := range stability.GetBlocks() {
		hospitals = append(hospitals, block.GetHospital())
	}
	for _, block := range stability.GetCoupleBlocks() {
		couples = append(couples, strings.Join(block.GetDoctors(), " and "))
	}
	var inTheWay []string
	if len(hospitals) > 0 {
		inTheWay = append(inTheWay, theOneOrMany("{hospital}", "{hospitals}", hospitals)+" {blocking}")
	}
	if len(couples) > 0 {
		inTheWay = append(inTheWay, theOneOrMany("couple", "couples", couples)+" {couples}")
	}

	finding := "no stable matching was found, though one may exist"
	var remedies []string
	switch {
	case stability.GetNoneExists():
		finding = "no matching of this market is stable"
	case r.searched.OutOfSteps:
		remedies = append(remedies, "raise maxRepairSteps")
	}
	relaxations, named := r.rulesToRelax(hospitals)
	remedies = append(remedies, relaxations...)
	if r.market.HasSeveralPlaces() && r.market.ClashesOverlap() {
		remedies = append(remedies, "move {a hospital} that is in two clashes")
	}
	if len(r.market.Couples) > 0 {
		remedies = append(remedies, "add a seat where a couple competes, or ask it to change its list")
	}

	if len(r.diagnosis.cure) > 0 {
		remedies = []string{"make that change"}
	}

	cause := finding + r.diagnosis.describe(r.market, named) + ". This matching keeps every limit, and is blocked only by " +
		strings.Join(inTheWay, " and ") + ". You can " + strings.Join(remedies, "; ") + "; or publish it as it is"
	p := problem.NotStable.Says(cause)
	named["blocking"] = hospitals
	named["couples"] = couples
	for name, ids := range named {
		if len(ids) > 0 && strings.Contains(cause, "{"+name+"}") {
			p.With(name, problem.List(ids))
		}
	}
	return p
}

func theOneOrMany(one, many string, ids []string) string {
	if len(ids) > 1 {
		return "the " + many
	}
	return "the " + one
}

// rulesToRelax names the kinds of rule that can make a rejection stop being final at the blocked hospitals.
// It returns parts of a cause, and the ids that each of their names stands for.
func (r *run) rulesToRelax(blocked []string) (remedies []string, named map[string][]string) {
	var withMinimum, caps, unproven []string
	for _, id := range blocked {
		h := r.market.LookUpHospital(id)
		if r.market.Hospitals[h].Minimum > 1 {
			withMinimum = append(withMinimum, id)
		}
		if shared := r.market.Hospitals[h].SharedCap; shared != nil && !slices.Contains(caps, shared.ID) {
			caps = append(caps, shared.ID)
		}
		if r.hospitals[h].unproven {
			unproven = append(unproven, id)
		}
	}

	if len(withMinimum) > 0 {
		remedies = append(remedies, "lower the minimum of, or withdraw, {withMinimum}")
	}
	if len(caps) > 0 {
		remedies = append(remedies,
			"raise "+theOneOrMany("shared cap", "shared caps", caps)+" {caps}, or have the {hospitals} under it rank as it does")
	}
	if len(unproven) > 0 {
		remedies = append(remedies, "loosen the budget, quotas, conflicts or table of {unproven}")
	}
	if len(remedies) == 0 && len(blocked) > 0 {
		remedies = append(remedies, "add a seat at {blocking}, or loosen a rule at {a hospital} that shares applicants with it")
	}
	return remedies, map[string][]string{"withMinimum": withMinimum, "caps": caps, "unproven": unproven}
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
