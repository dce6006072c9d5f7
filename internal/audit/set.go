package audit

import (
	"errors"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
)

var errInconsistent = errors.New("internal error: the audit's better set is not better")

// Set audits held against the preference's whole pool, on the preference as given, with no tie-break.
// Its verdict is stable if held is proved a best subset, and unstable if it returns a better one. Only
// a preference that is not substitutable by construction uses the work budget.
func Set(preference oracle.Preference, held oracle.Set, work *oracle.Work) (verdict pb.Verdict, better oracle.Set, err error) {
	better, found, exact := improve(preference, held, work)
	switch {
	case found && preference.Compare(better, held) <= 0:
		return pb.Verdict_VERDICT_UNKNOWN, nil, errInconsistent
	case found:
		return pb.Verdict_VERDICT_UNSTABLE, better, nil
	case exact:
		return pb.Verdict_VERDICT_STABLE, nil, nil
	default:
		return pb.Verdict_VERDICT_UNKNOWN, nil, nil
	}
}

// improve looks for a set that is strictly better than held. If it finds none, exact says that there is none.
// It has a method of its own for each shape of a spec, since to ask the spec for its best set would be to trust the solver.
func improve(preference oracle.Preference, held oracle.Set, work *oracle.Work) (better oracle.Set, found, exact bool) {
	spec, isSpec := preference.(*oracle.Spec)
	switch {
	case !isSpec:
		best := preference.Best(oracle.Everyone(preference.Size()), nil, work)
		return best.Set, preference.Compare(best.Set, held) > 0, best.Exact
	case spec.Shape == oracle.Plain && spec.Minimum <= 1:
		better, found = improvePlain(spec, held)
	case !spec.Feasible(held):
		return spec.Best(oracle.Everyone(spec.Size()), nil, work).Set, true, true
	case spec.Minimum > 1:
		return improveWithMinimum(spec, held, work)
	case spec.Shape == oracle.Laminar:
		better, found = improveLaminar(spec, held)
	case spec.Shape == oracle.Assignable:
		better, found = improveAssignment(spec, held)
	case spec.Shape == oracle.Graphic:
		better, found = improveForest(spec, held)
	case spec.Greedy:
		better = bestOfStrictRanking(spec)
		found = !slices.Equal(better, held) && spec.Compare(better, held) > 0
	default:
		return improveBySearch(spec, held, work)
	}
	return better, found, true
}

// improvePlain compares held, one by one, with the top of the pool, which is in order of weight.
func improvePlain(spec *oracle.Spec, held oracle.Set) (oracle.Set, bool) {
	seats := min(spec.Capacity, spec.Size())
	if len(held) != seats {
		return oracle.Everyone(seats), true
	}
	for place, d := range held {
		if int(d) != place && spec.Weight(d) != spec.Weight(int32(place)) {
			return oracle.Everyone(seats), true
		}
	}
	return nil, false
}

// bestOfStrictRanking takes everyone who fits, best first. Each counts for more than all who follow.
func bestOfStrictRanking(spec *oracle.Spec) (best oracle.Set) {
	tally := spec.NewTally()
	for d := range int32(spec.Size()) {
		if tally.Fits(d) {
			tally.Push(d)
			best = append(best, d)
		}
	}
	return best
}

// improveWithMinimum improves a feasible set as if there were no minimum, until it is feasible again.
func improveWithMinimum(spec *oracle.Spec, held oracle.Set, work *oracle.Work) (better oracle.Set, found, exact bool) {
	if min(spec.Size(), spec.Capacity) < spec.Minimum {
		return nil, false, true // only the empty set is feasible
	}
	relaxed := spec.WithoutMinimum()
	better, found, exact = improve(relaxed, held, work)
	if !found {
		return nil, false, exact // it is best even among more sets
	}
	for found {
		if spec.MeetsMinimum(len(better)) {
			return better, true, true
		}
		better, found, exact = improve(relaxed, better, work)
	}
	if exact && spec.Ranked && spec.Shape != oracle.Unproven {
		return nil, false, true // the best set is a basis of a matroid, so no feasible set is larger
	}
	return spec.Improve(held, work)
}

// nobody stands where an exchange has no doctor coming in, or none going out.
const nobody = -1

// exchanged returns held with one doctor in and one out, either of whom may be nobody.
func exchanged(held oracle.Set, in, out int32) oracle.Set {
	if in != nobody {
		held = held.With(in)
	}
	return held.Without(out)
}
