package query

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// recordingOracle writes down each batch as a line of queries with their answers.
type recordingOracle struct {
	oracle.Oracle
	batches []string
}

func (r *recordingOracle) Ask(ctx context.Context, queries []oracle.Query) ([]oracle.Answer, error) {
	answers, err := r.Oracle.Ask(ctx, queries)
	if err != nil {
		return nil, err
	}

	described := make([]string, len(queries))
	for i, q := range queries {
		described[i] = describe(q, answers[i])
	}
	r.batches = append(r.batches, strings.Join(described, ", "))
	return answers, nil
}

func describe(q oracle.Query, answer oracle.Answer) string {
	switch {
	case q.Kind == oracle.Verify && answer.Verified:
		return fmt.Sprintf("V%v yes", q.A)
	case q.Kind == oracle.Verify:
		return fmt.Sprintf("V%v no", q.A)
	case answer.Order > 0:
		return fmt.Sprintf("%v > %v", q.A, q.B)
	case answer.Order < 0:
		return fmt.Sprintf("%v < %v", q.A, q.B)
	default:
		return fmt.Sprintf("%v = %v", q.A, q.B)
	}
}

func TestInsertionOfFiveDoctorsBatchByBatch(t *testing.T) {
	spec := &oracle.Spec{Capacity: 2, Values: []int64{20, 30, 40, 50, 10}}
	recorder := &recordingOracle{Oracle: &oracle.Local{Preference: spec.Prepare()}}
	chooser := NewInsertion(newTestSession(t, recorder, oracle.NoTies), spec.Size())

	rejected, err := chooser.Consider(t.Context(), []int32{0, 1, 2, 3, 4})
	if err != nil {
		t.Fatal(err)
	}

	// The doctors are tried in the scrambled order 2, 0, 4, 3, 1.
	want := []string{
		// The first two are tried as a group. They fit, and are held.
		"V[0 2] yes",
		// The group doubles, which takes in the other three. They do not fit, so groups are given up.
		"V[0 1 2 3 4] no",
		// Doctors 4 and 3 are each tried alone against those held. Neither fits.
		"V[0 2 4] no, V[0 2 3] no",
		// All the neighbours verify, [0 2] being known, so both sets are almost optimal and the hospital looks full.
		"V[2 4] yes, V[0 4] yes, V[2 3] yes, V[0 3] yes",
		// The neighbour without the newcomer meets the others. Doctor 4 loses and is rejected, and doctor 3 wins.
		"[0 2] > [2 4], [0 2] > [0 4], [0 2] < [2 3], [0 2] < [0 3]",
		// The two neighbours that beat [0 2] are played off. The better lacks doctor 0, who is rejected.
		"[0 3] < [2 3]",
		// The hospital looks full, so all three steps for doctor 1 share a round trip. Doctor 1 loses.
		"V[1 2 3] no, V[1 3] yes, V[1 2] yes, [1 3] < [2 3], [1 2] < [2 3]",
	}
	if !slices.Equal(recorder.batches, want) {
		t.Errorf("asked\n%s\nwant\n%s", strings.Join(recorder.batches, "\n"), strings.Join(want, "\n"))
	}
	if !slices.Equal(rejected, []int32{0, 1, 4}) {
		t.Errorf("rejected %v, want all but 2 and 3", rejected)
	}
}

func TestTheBestTenOfAThousand(t *testing.T) {
	const doctors = 1000
	const seats = 10
	for seed := range 5 {
		spec := &oracle.Spec{Capacity: seats}
		values := newRandom(seed).Perm(doctors)
		if seed == 0 {
			slices.Sort(values) // Worst first is the order that the scramble guards against.
		}
		for _, value := range values {
			spec.Values = append(spec.Values, int64(1+value))
		}

		s := newTestSession(t, &oracle.Local{Preference: spec.Prepare()}, oracle.NoTies)
		chosen := chosenBy(t, NewInsertion(s, doctors))

		outsideTheBest := func(doctor int32) bool { return spec.Values[doctor] <= doctors-seats }
		if len(chosen) != seats || slices.ContainsFunc(chosen, outsideTheBest) {
			t.Errorf("seed %d: chose %v", seed, chosen)
		}
		// A rejection takes about two queries for each seat.
		if s.Counts.Total() > 23_000 || s.Counts.Batches > 130 {
			t.Errorf("seed %d: %d queries in %d round trips", seed, s.Counts.Total(), s.Counts.Batches)
		}
	}
}
