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
func improve(preference oracle.Preference, held oracle.Set, work *oracle.Work) (better oracle.Set, found, exact bool) {
	spec, isSpec := preference.(*oracle.Spec)
	switch {
	case !isSpec:
		best := preference.Best(oracle.Everyone(preference.Size()), nil, work)
		return best.Set, preference.Compare(best.Set, held) > 0, best.Exact
	case spec.Shape == oracle.Plain:
		better, found = improvePlain(spec, held)
	case !spec.Feasible(held):
		return spec.Best(oracle.Everyone(spec.Size()), nil, work).Set, true, true
	case spec.Shape == oracle.Laminar:
		better = bestLaminar(spec)
		found = !slices.Equal(better, held) && spec.Compare(better, held) > 0
	case spec.Shape == oracle.Assignable:
		better, found = improveAssignment(spec, held)
	case spec.Shape == oracle.Graphic:
		better, found = improveForest(spec, held)
	default:
		return spec.Improve(held, work)
	}
	return better, found, true
}

// improvePlain compares held, rank by rank, with the top of the pool, which is in rank order.
func improvePlain(spec *oracle.Spec, held oracle.Set) (oracle.Set, bool) {
	seats := min(spec.Capacity, spec.Size())
	if len(held) != seats {
		return oracle.Everyone(seats), true
	}
	for place, d := range held {
		if spec.Ranks[d] != spec.Ranks[place] {
			return oracle.Everyone(seats), true
		}
	}
	return nil, false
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
