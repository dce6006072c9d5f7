package runner

import (
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/solver"
)

// PanicOnSeed has every run with some seed panic, until the test ends.
func PanicOnSeed(t *testing.T, seed string) {
	t.Helper()
	t.Cleanup(func() { newSolver = solver.New })
	newSolver = func(m *market.Market, options *pb.Options) *solver.Solver {
		if options.GetSeed() == seed {
			panic("on purpose")
		}
		return solver.New(m, options)
	}
}
