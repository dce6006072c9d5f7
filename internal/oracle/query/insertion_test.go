package query

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestTheBestTenOfAThousand(t *testing.T) {
	for seed := range 5 {
		spec := &oracle.Spec{Capacity: 10}
		for i, v := range random(seed).Perm(1000) {
			if seed == 0 {
				v = i // worst first
			}
			spec.Values = append(spec.Values, int64(1+v))
		}
		s := session(t, &oracle.Local{Preference: spec.Prepare()}, oracle.NoTies)
		got := chosenBy(t, NewInsertion(s, 1000))
		if len(got) != 10 || slices.ContainsFunc(got, func(d int32) bool { return spec.Values[d] <= 990 }) {
			t.Errorf("seed %d: chose %v", seed, got)
		}
		if s.Counts.Total() > 23_000 || s.Counts.Batches > 130 {
			t.Errorf("seed %d: %d queries in %d round trips", seed, s.Counts.Total(), s.Counts.Batches)
		}
	}
}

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
			f := concave(random(3), 8, 4)
			whole := session(t, f, ties)
			chosenBy(t, method(whole, 8))
			for n := range int(whole.Counts.Batches) {
				o := &failing{f, n}
				if _, _, err := method(session(t, o, ties), 8).Offer(t.Context(), nil); !errors.Is(err, errGone) || o.batches != -1 {
					t.Fatalf("after %d batches: got %v, and %d more were asked", n, err, -1-o.batches)
				}
			}
		}
	}
}

func TestCircularComparisonsAreFound(t *testing.T) {
	entry := func(a, b int32, order int8) Entry {
		return Entry{comparing(oracle.Set{a}, oracle.Set{b}), oracle.Answer{Order: order}}
	}
	ordered := []Entry{entry(0, 1, 1), entry(1, 2, 0), entry(2, 3, 1), entry(3, 4, 1), entry(5, 6, 0)}
	if cycle := findCycle(append(ordered[:5:5], entry(0, 3, 1))); cycle != nil {
		t.Errorf("found %v in an order", cycle)
	}
	if cycle := findCycle(append(ordered[:5:5], entry(0, 3, -1))); len(cycle) != 4 {
		t.Errorf("found %v, want the four comparisons among 0 to 3", cycle)
	}
}
