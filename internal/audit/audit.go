// Package audit proves that a hospital holds a best subset of those it could have, or finds a better one.
//
// It shares no choice code with package incremental, whose results it checks, and uses other methods.
// A set that it offers as better is also compared with the held one from the definition.
package audit

import (
	"errors"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Outcome is what an audit established.
type Outcome uint8

// The outcomes.
const (
	Unknown Outcome = iota // the work budget ran out
	Best
	Blocked
)

// Finding is the result of an audit.
type Finding struct {
	Outcome Outcome
	Better  oracle.Set // if blocked
}

var errInconsistent = errors.New("internal error: the audit's better set is not better")

// Hospital audits held against the preference's whole pool, on the preference as given, with no tie-break.
// Only a spec that is not substitutable by construction uses the work budget.
func Hospital(preference oracle.Preference, held oracle.Set, work *oracle.Work) (Finding, error) {
	better, found, exact := improve(preference, held, work)
	switch {
	case found && preference.Compare(better, held) <= 0:
		return Finding{}, errInconsistent
	case found:
		return Finding{Blocked, better}, nil
	case exact:
		return Finding{Outcome: Best}, nil
	default:
		return Finding{Outcome: Unknown}, nil
	}
}

func improve(preference oracle.Preference, held oracle.Set, work *oracle.Work) (better oracle.Set, found, exact bool) {
	spec, isSpec := preference.(*oracle.Spec)
	switch {
	case !isSpec:
		better = preference.Best(oracle.Everyone(preference.Size()), nil, work).Set
		return better, preference.Compare(better, held) > 0, true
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
	same := len(held) == seats
	for i := 0; same && i < seats; i++ {
		same = spec.Ranks[held[i]] == spec.Ranks[i]
	}
	if same {
		return nil, false
	}
	return oracle.Everyone(seats), true
}

// exchanged returns held with one doctor in and one out, either of whom may be -1.
func exchanged(held oracle.Set, in, out int32) oracle.Set {
	if in >= 0 {
		held = held.With(in)
	}
	return held.Without(out)
}
