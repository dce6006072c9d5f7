package query

import (
	"context"
	"errors"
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
