package audit_test

import (
	"math"
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/oracle"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// One door gets every question about one or two of eight doctors, so that most are settled by earlier answers.
func TestADoorTurnsAwayWhomBruteForceDoes(t *testing.T) {
	const doctors = 8
	for seed := range 400 {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.Market(doctors, append(slices.Clone(mt.Substitutable), mt.Minimum)...)
		for _, doctor := range instance.GetDoctors() {
			doctor.Tags = [][]string{nil, {"a", "p"}}[draw.IntN(2)] // so that many are of one kind
		}
		truth := mt.NewTruth(instance)
		m := mt.Compile(t, instance)
		var held []int32
		for d := range int32(doctors) {
			if draw.IntN(2) == 0 {
				held = append(held, d)
			}
		}
		binder := m.NewBinder()
		door := audit.NewDoor(binder, 0, binder.BindAsWritten(0, oracle.Everyone(doctors)).Preference, held)

		for _, question := range door.Order(doctors * doctors) {
			coming := slices.Compact([]int32{question / doctors, question % doctors})
			bestSets := truth.Best("h0", truth.Set(m.Names(slices.Concat(held, coming))...))
			want := slices.DeleteFunc(slices.Clone(coming), func(d int32) bool {
				return !slices.ContainsFunc(bestSets, func(best mt.Set) bool { return best&truth.Set(m.Doctors[d]) == 0 })
			})
			if got, exact := door.TurnedAway(coming, oracle.NewWork(t.Context(), math.MaxInt64)); !slices.Equal(got, want) || !exact {
				t.Fatalf("seed %d: of %v beside %v it turns away %v (exact: %v), want %v", seed, coming, held, got, exact, want)
			}
		}
	}
}
