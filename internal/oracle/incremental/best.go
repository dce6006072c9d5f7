package incremental

import (
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Best returns the luckiest best subset of among that has at most room doctors, for any preference, by the
// quickest way that is right for those doctors. Only a budget and branch and bound use the work.
func Best(ctx context.Context, preference oracle.Preference, among oracle.Set, room int, work *oracle.Work) (oracle.Choice, error) {
	spec := specOf(preference)
	if spec == nil {
		return oracle.WithRoom(preference, room).Best(among, nil, work), nil
	}
	if spec.Greedy {
		if choice, decided := applyMinimum(spec, spec.TakeGreedily(among, room)); decided {
			return choice, nil
		}
	}

	if knapsack, isKnapsack := spec.AsKnapsack(among, room); isKnapsack && work.Spend(knapsack.Steps()) {
		if choice, decided := applyMinimum(spec, knapsack.Best(spec.Values)); decided {
			return choice, nil
		}
	}

	part := spec.Restrict(among, room)
	everyone := oracle.Everyone(part.Size())
	if chooser := New(part); chooser != nil {
		rejected, err := chooser.Consider(ctx, slices.Clone(everyone)) // which it may overwrite
		if err != nil {
			return oracle.Choice{}, err
		}
		if choice, decided := applyMinimum(part, everyone.Minus(oracle.SetOf(rejected...))); decided {
			choice.Set = oracle.Select(among, choice.Set)
			return choice, nil
		}
	}

	choice := part.Best(everyone, nil, work)
	choice.Set = oracle.Select(among, choice.Set)
	return choice, ctx.Err()
}

// applyMinimum takes the best subset that there would be with no minimum, and decides the choice if it can.
func applyMinimum(spec *oracle.Spec, best oracle.Set) (choice oracle.Choice, decided bool) {
	switch {
	case spec.MeetsMinimum(len(best)):
		return oracle.Choice{Set: best, Exact: true, Settled: true}, true
	case spec.Ranked && spec.Shape != oracle.Unproven:
		// The best subset is a basis of a matroid, so no feasible set is larger.
		return oracle.Choice{Exact: true, Settled: true}, true
	default:
		return oracle.Choice{}, false
	}
}
