package query

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

var errGone = errors.New("gone")

// failingOracle answers so many batches, and fails every one after those.
type failingOracle struct {
	oracle.Oracle
	answers int
	asked   int
}

func (f *failingOracle) Ask(ctx context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	f.asked++
	if f.asked > f.answers {
		return nil, errGone
	}
	return f.Oracle.Ask(ctx, queries)
}

func TestAFailedBatchEndsTheChoiceWithItsError(t *testing.T) {
	const doctors = 8
	f := concave(newRandom(3), doctors, 4)
	for _, method := range descendingMethods {
		for _, ties := range []oracle.Ties{oracle.Condition1, oracle.Condition2} {
			whole := newTestSession(t, f, ties)
			chosenBy(t, method(whole, doctors))

			for answers := range int(whole.Counts.Batches) {
				failing := &failingOracle{Oracle: f, answers: answers}
				_, _, err := method(newTestSession(t, failing, ties), doctors).Offer(t.Context(), nil)
				if !errors.Is(err, errGone) || failing.asked != answers+1 {
					t.Fatalf("with batch %d failing: got %v after %d batches", answers+1, err, failing.asked)
				}
			}
		}
	}
}

// cancellingOracle has so many seats, and likes all sets that fit. It ends the context as it answers a batch of leastBatch or more.
type cancellingOracle struct {
	seats, leastBatch int
	cancel            func()
}

func (c cancellingOracle) Ask(_ context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	answers := make([]oracle.Answer, len(queries))
	for i, q := range queries {
		answers[i].Verified = len(q.A) <= c.seats
	}
	if len(queries) >= c.leastBatch {
		c.cancel()
	}
	return answers, nil
}

func allocationsSoFar() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}

// To build and look up every neighbour of a large set takes quadratic time. Each is an allocation, which can be counted.
func TestACancelledChoiceBuildsNoMoreNeighbours(t *testing.T) {
	const doctors, seats = 1000, 600
	for name, c := range map[string]struct {
		method     func(*Session, int) *Descending
		leastBatch int
	}{
		"paper":     {NewPaper, 1},
		"insertion": {NewInsertion, seats}, // which is the neighbours of its first set to fail
	} {
		ctx, cancel := context.WithCancel(t.Context())
		var before uint64
		o := cancellingOracle{seats: seats, leastBatch: c.leastBatch, cancel: func() {
			cancel()
			before = allocationsSoFar()
		}}
		_, _, err := c.method(newTestSession(t, o, oracle.Condition1), doctors).Offer(ctx, nil)
		allocations := allocationsSoFar() - before
		if !errors.Is(err, context.Canceled) || allocations > seats/4 {
			t.Errorf("%s: got %v after %d more allocations", name, err, allocations)
		}
	}
}
