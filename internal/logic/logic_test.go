package logic_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/logic"
	"github.com/matchd/matchd/internal/logic/learn"
	"github.com/matchd/matchd/internal/logic/replay"
	"github.com/matchd/matchd/internal/oracle"
)

func randomFormula(random *rand.Rand) *logic.Formula {
	const variables = 11
	f := logic.NewFormula()
	for range variables {
		f.NewVariable()
	}
	some := func(count int) (literals []logic.Literal) {
		for _, v := range random.Perm(variables)[:count] {
			literals = append(literals, logic.Literal(2*(v+1)+random.IntN(2)))
		}
		return literals
	}
	for range 15 + random.IntN(25) {
		f.Require(some(3)...)
	}
	for range 4 {
		l := some(9)
		f.AtMost(l[2:], logic.Rung{If: l[0], Length: 4, Most: random.IntN(3)}, logic.Rung{If: l[1], Length: 7, Most: 1 + random.IntN(4)})
	}
	return f
}

func holds(f *logic.Formula, isTrue func(logic.Literal) bool) bool {
	for _, ladder := range f.Ladders {
		for _, rung := range ladder.Rungs {
			if isTrue(rung.If) && rung.Length-len(slices.DeleteFunc(slices.Clone(ladder.Items[:rung.Length]), isTrue)) > rung.Most {
				return false
			}
		}
	}
	return !slices.ContainsFunc(f.Clauses, func(clause logic.Clause) bool { return !slices.ContainsFunc(clause, isTrue) })
}

func hasSolution(f *logic.Formula) bool {
	for bits := 1; bits < 1<<f.Variables; bits += 2 {
		if holds(f, func(l logic.Literal) bool { return bits>>l.Variable()&1 != int(l&1) }) {
			return true
		}
	}
	return false
}

func TestTheSolverAndTheCheckerAgreeWithTryingEverything(t *testing.T) {
	answers := map[learn.Answer]int{}
	for seed := range uint64(1500) {
		f := randomFormula(rand.New(rand.NewPCG(seed, 0)))
		s := learn.New(f, oracle.NewWork(t.Context(), 1e9))
		answer := s.Solve()
		answers[answer]++
		exists := hasSolution(f)
		if exists != (answer == learn.Satisfied) || exists && !holds(f, s.IsTrue) {
			t.Fatalf("seed %d: got %v, and a solution exists: %v", seed, answer, exists)
		}
		if err := replay.Check(t.Context(), f, s.Proof); errors.Is(err, replay.ErrNotProved) != exists {
			t.Fatalf("seed %d: got %v, and a solution exists: %v", seed, err, exists)
		}
		if forged := []logic.Clause{{2}, {3}}; exists && replay.Check(t.Context(), f, forged) == nil {
			t.Fatalf("seed %d: a forged proof passed", seed)
		}
	}
	if answers[learn.Satisfied] < 200 || answers[learn.Impossible] < 200 {
		t.Errorf("too few of one answer: %v", answers)
	}
}

func TestTooManyPigeonsTakeALongProofAndRunOutOfSteps(t *testing.T) {
	const holes = 7
	f := logic.NewFormula()
	inHole := make([][]logic.Literal, holes)
	for range holes + 1 {
		var somewhere []logic.Literal
		for h := range holes {
			somewhere = append(somewhere, f.NewVariable())
			inHole[h] = append(inHole[h], somewhere[h])
		}
		f.AtLeast(somewhere, logic.Rung{If: logic.True, Length: holes, Most: 1})
	}
	for _, pigeons := range inHole {
		f.AtMost(pigeons, logic.Rung{If: logic.True, Length: holes + 1, Most: 1})
	}
	if got := learn.New(f, oracle.NewWork(t.Context(), 10_000)).Solve(); got != learn.OutOfSteps {
		t.Errorf("with few steps, got %v", got)
	}
	s := learn.New(f, oracle.NewWork(t.Context(), 1e10))
	if got := s.Solve(); got != learn.Impossible || replay.Check(t.Context(), f, s.Proof) != nil {
		t.Errorf("got %v", got)
	}
	if replay.Check(t.Context(), f, s.Proof[len(s.Proof)/2:]) == nil {
		t.Error("half of the proof passed")
	}
}
