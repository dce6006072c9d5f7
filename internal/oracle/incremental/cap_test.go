package incremental

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// twoUnderACap has three seats for two hospitals of two. Pairs 0 to 2 are the first one's, and 3 to 5 the second's.
func twoUnderACap(priority []int32) Chooser {
	first := ranking(2, 0, 1, 2)
	second := ranking(2, 0, 1, 2)
	return NewSharedCap([]oracle.Preference{first.Prepare(), second.Prepare()}, 3, priority, false)
}

var secondHospitalFirst = []int32{3, 4, 5, 0, 1, 2}

func TestSharedCapConsider(t *testing.T) {
	for name, test := range map[string]struct {
		priority []int32
		turn
	}{
		"a hospital's own seats come first":       {nil, turn{oracle.Set{0, 1, 2}, oracle.Set{2}}},
		"the last turn is lost":                   {nil, turn{oracle.Set{0, 2, 3, 4}, oracle.Set{4}}},
		"a ranking says who keeps a seat instead": {secondHospitalFirst, turn{oracle.Set{0, 2, 3, 4}, oracle.Set{2}}},
	} {
		rejected, _ := twoUnderACap(test.priority).Consider(t.Context(), test.given)
		if got := oracle.SetOf(rejected...); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestASeatDeclinedAtOneHospitalMayGoToAnother(t *testing.T) {
	chooser := twoUnderACap(secondHospitalFirst)
	for _, turn := range []turn{
		{given: nil, want: oracle.Set{0, 3, 4}},
		{given: oracle.Set{3}, want: oracle.Set{5}},
		{given: oracle.Set{4}, want: oracle.Set{1}},
	} {
		offered, _, _ := chooser.Offer(t.Context(), turn.given)
		if got := oracle.SetOf(offered...); !slices.Equal(got, turn.want) {
			t.Fatalf("given %v: got %v, want %v", turn.given, got, turn.want)
		}
	}
}
