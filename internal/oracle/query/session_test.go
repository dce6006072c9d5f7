package query

import (
	"context"
	"errors"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

type failing struct {
	oracle.Oracle
	batches int
}

var errGone = errors.New("gone")

func (f *failing) Ask(ctx context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	f.batches--
	if f.batches < 0 {
		return nil, errGone
	}
	return f.Oracle.Ask(ctx, queries)
}

func TestAFailedBatchEndsTheChoiceWithItsError(t *testing.T) {
	for _, method := range []func(*Session, int) *Descending{NewPaper, NewInsertion} {
		for _, ties := range []oracle.Ties{oracle.Condition1, oracle.Condition2} {
			f := concave(newRandom(3), 8, 4)
			whole := newTestSession(t, f, ties)
			chosenBy(t, method(whole, 8))
			for n := range int(whole.Counts.Batches) {
				o := &failing{f, n}
				if _, _, err := method(newTestSession(t, o, ties), 8).Offer(t.Context(), nil); !errors.Is(err, errGone) || o.batches != -1 {
					t.Fatalf("after %d batches: got %v, and %d more were asked", n, err, -1-o.batches)
				}
			}
		}
	}
}
