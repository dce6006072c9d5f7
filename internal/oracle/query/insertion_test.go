package query

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestTheBestTenOfAThousand(t *testing.T) {
	for seed := range 5 {
		spec := &oracle.Spec{Capacity: 10}
		for i, v := range newRandom(seed).Perm(1000) {
			if seed == 0 {
				v = i // worst first
			}
			spec.Values = append(spec.Values, int64(1+v))
		}
		s := newTestSession(t, &oracle.Local{Preference: spec.Prepare()}, oracle.NoTies)
		got := chosenBy(t, NewInsertion(s, 1000))
		if len(got) != 10 || slices.ContainsFunc(got, func(d int32) bool { return spec.Values[d] <= 990 }) {
			t.Errorf("seed %d: chose %v", seed, got)
		}
		if s.Counts.Total() > 23_000 || s.Counts.Batches > 130 {
			t.Errorf("seed %d: %d queries in %d round trips", seed, s.Counts.Total(), s.Counts.Batches)
		}
	}
}
