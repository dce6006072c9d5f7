package substitutes_test

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/substitutes"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// opaque hides the type of a preference.
type opaque struct{ oracle.Preference }

func TestASmallPreferenceOfAnyTypeIsDecidedByExhaustion(t *testing.T) {
	const doctors = 6
	for seed := range 200 {
		instance := mt.NewDraw(seed, seed%2 == 0).Market(doctors, slices.Concat(mt.Substitutable, mt.Unproven)...)
		m := mt.Compile(t, instance)
		bound := m.NewBinder().BindAsWritten(0, oracle.Everyone(doctors))
		report := substitutes.Check(opaque{bound.Preference}, 0, oracle.NewWork(t.Context(), 1_000_000))
		for i, holds := range mt.NewTruth(instance).Conditions(m.Hospitals[0].ID) {
			if report[i].Method != substitutes.Exhaustion || report[i].Holds() != holds {
				t.Errorf("seed %d: condition %d is %+v, and in truth %t", seed, i+1, report[i], holds)
			}
		}
	}
}
