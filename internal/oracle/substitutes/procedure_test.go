package substitutes_test

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/substitutes"
)

// pairOnly takes its first two doctors together, or nobody.
type pairOnly struct {
	oracle.Preference
	size int
}

func (p pairOnly) Size() int { return p.size }

func (pairOnly) Choose(among oracle.Set) oracle.Set {
	if pair := oracle.SetOf(0, 1); pair.Within(among) {
		return pair
	}
	return nil
}

func TestAProcedureThatWantsAPairIsRefuted(t *testing.T) {
	for size, method := range map[int]substitutes.Method{4: substitutes.Exhaustion, 40: substitutes.Search} {
		got := substitutes.Check(pairOnly{size: size}, 1, oracle.NewWork(t.Context(), 1_000_000))[0]
		if got.Method != method || got.Witness == nil || got.Witness.Doctor > 1 {
			t.Errorf("of %d doctors, got %+v", size, got)
		}
	}
}
