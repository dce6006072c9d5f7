package audit_test

import (
	"slices"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestOnlyTheBestAssignmentsAreProvedBest(t *testing.T) {
	for seed := range 90 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(4, mt.Indifferent)
		if seed%5 < 2 {
			draw.AddCap(instance, mt.TurnsCap)
		}
		objective := pb.Objective(1 + seed%3)
		truth := mt.NewTruth(instance)
		feasible := []mt.Matching{{}}
		for _, moves := range truth.Moves() {
			var extended []mt.Matching
			for _, partial := range feasible {
				for _, move := range moves {
					extended = append(extended, partial.After(move))
				}
			}
			feasible = slices.DeleteFunc(extended, func(m mt.Matching) bool { return !truth.IsFeasible(m) })
		}
		compare := func(a, b mt.Matching) int {
			return slices.Compare(mt.Merit(instance, a, objective), mt.Merit(instance, b, objective))
		}
		best := slices.MaxFunc(feasible, compare)

		m := mt.Compile(t, instance)
		for _, each := range feasible {
			matching, err := m.ReadMatching(each.Assignments())
			if err != nil {
				t.Fatal(err)
			}
			got, err := audit.IsBestAssignment(t.Context(), m, matching, objective, audit.Ruled{})
			if err != nil || got != (compare(each, best) == 0) {
				t.Fatalf("seed %d: %v for %v, where the best is %v; %v", seed, got, each, best, err)
			}
		}
	}
}
