package fill_test

import (
	"context"
	"errors"
	"maps"
	"strconv"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/engine/fill"
	"github.com/matchd/matchd/internal/market"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// example is a market, the places that its matching gave, and those that filling should add.
type example struct {
	doctors, hospitals, rules string
	placed, want              mt.Matching
}

// listed makes whoever is written first the luckiest.
var listed = &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED}

const (
	aAndB       = `{"id": "a"}, {"id": "b"}`
	oneOpenSeat = `{"id": "x", "oracle": {"ranked": {"capacity": 1, "acceptUnlisted": true}}}`
)

func (e example) compile(t *testing.T) (*market.Market, *market.Matching) {
	t.Helper()
	m := mt.Compile(t, mt.Parse(t, `{"doctors": [`+e.doctors+`], "hospitals": [`+e.hospitals+`]`+e.rules+`}`))
	matching, err := m.ReadMatching(e.placed.Assignments())
	if err != nil {
		t.Fatal(err)
	}
	return m, matching
}

// filled returns the places that filling adds. It fails the test if the matching itself has changed.
func (e example) filled(t *testing.T, options *pb.Options) mt.Matching {
	t.Helper()
	m, before := e.compile(t)
	after, err := fill.Fill(t.Context(), m, before, m.Lottery(options))
	if err != nil {
		t.Fatal(err)
	}
	filled := mt.Matching{}
	for d, id := range m.Doctors {
		if after.Of(int32(d)) != before.Of(int32(d)) {
			t.Errorf("%s was moved", id)
		}
		if h := after.FilledOf(int32(d)); h != market.Unplaced {
			filled[id] = m.Hospitals[h].ID
		}
	}
	return filled
}

func check(t *testing.T, examples map[string]example) {
	t.Helper()
	for name, e := range examples {
		t.Run(name, func(t *testing.T) {
			if got := e.filled(t, listed); !maps.Equal(got, e.want) {
				t.Errorf("got %v, want %v", got, e.want)
			}
		})
	}
}

func TestADoctorWhoIsLeftOutDoesNotTakeTheSeat(t *testing.T) {
	// In each case a is the luckier, and would have the seat if nothing ruled them out.
	onlyB := mt.Matching{"b": "x"}
	check(t, map[string]example{
		"withdrawn":           {doctors: `{"id": "a", "withdrawn": true}, {"id": "b"}`, hospitals: oneOpenSeat, want: onlyB},
		"declined an offer":   {doctors: `{"id": "a", "declined": "x"}, {"id": "b"}`, hospitals: oneOpenSeat, want: onlyB},
		"ranked the hospital": {doctors: `{"id": "a", "ranking": ["x"]}, {"id": "b"}`, hospitals: oneOpenSeat, want: onlyB},
		"in a couple": {
			doctors: aAndB + `, {"id": "c"}`, hospitals: oneOpenSeat, rules: `, "couples": [{"doctors": ["a", "c"]}]`, want: onlyB,
		},
		"placed elsewhere": {
			doctors:   `{"id": "a", "ranking": ["y"]}, {"id": "b"}`,
			hospitals: oneOpenSeat + `, {"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}`,
			placed:    mt.Matching{"a": "y"},
			want:      onlyB,
		},
	})
}

func TestAHospitalIsFilledWithinItsOwnRules(t *testing.T) {
	// The hospital holds p, who has the same tag as a.
	holdingP := func(oracle string, want mt.Matching) example {
		return example{
			doctors:   `{"id": "p", "ranking": ["x"], "tags": ["t"]}, {"id": "a", "tags": ["t"]}, {"id": "b"}`,
			hospitals: `{"id": "x", "oracle": {` + oracle + `}}`,
			placed:    mt.Matching{"p": "x"},
			want:      want,
		}
	}
	onlyA := mt.Matching{"a": "x"}
	onlyB := mt.Matching{"b": "x"}
	both := mt.Matching{"a": "x", "b": "x"}
	check(t, map[string]example{
		"no free seat":          holdingP(`"ranked": {"capacity": 1, "ranking": ["a", "b", "p"]}`, nil),
		"one free seat":         holdingP(`"ranked": {"capacity": 2, "acceptUnlisted": true}`, onlyA),
		"a is unacceptable":     holdingP(`"ranked": {"capacity": 3, "ranking": ["p", "b"]}`, onlyB),
		"a quota is full":       holdingP(`"ranked": {"capacity": 3, "acceptUnlisted": true, "quotas": [{"tag": "t", "max": 1}]}`, onlyB),
		"a and b conflict":      holdingP(`"ranked": {"capacity": 3, "acceptUnlisted": true, "conflicts": [{"doctors": ["a", "b"]}]}`, onlyA),
		"a is over the budget":  holdingP(`"valuation": {"values": {"p": 5, "a": 1, "b": 1}, "budget": {"limit": 2, "costs": {"p": 1, "a": 2, "b": 1}}}`, onlyB),
		"a would make it worse": holdingP(`"valuation": {"values": {"p": 5, "a": -1, "b": 1}}`, onlyB),
		"a makes no difference": holdingP(`"valuation": {"values": {"p": 5, "a": 0, "b": 1}}`, both),
		"it is a callback":      holdingP(`"callback": {}`, nil),
	})
}

func TestOnlyAnOpenHospitalWithAMinimumIsFilled(t *testing.T) {
	const needsTwo = `{"id": "x", "oracle": {"ranked": {"capacity": 3, "minimum": 2, "acceptUnlisted": true}}}`
	check(t, map[string]example{
		"closed": {doctors: aAndB, hospitals: needsTwo},
		"open": {
			doctors: `{"id": "p", "ranking": ["x"]}, {"id": "q", "ranking": ["x"]}, {"id": "a"}`, hospitals: needsTwo,
			placed: mt.Matching{"p": "x", "q": "x"}, want: mt.Matching{"a": "x"},
		},
	})
}

func TestASharedCapCountsThePlacedAndTheFilled(t *testing.T) {
	e := example{
		doctors: `{"id": "p", "ranking": ["y"]}, ` + aAndB,
		hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "b"]}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["p"]}}}`,
		rules:  `, "sharedCaps": [{"id": "cap", "hospitals": ["x", "y"], "capacity": 2}]`,
		placed: mt.Matching{"p": "y"},
	}
	if got := e.filled(t, listed); !maps.Equal(got, mt.Matching{"a": "x"}) {
		t.Errorf("got %v", got)
	}
}

func TestWhoGetsWhichSeat(t *testing.T) {
	check(t, map[string]example{
		"rank comes before luck": {
			doctors: aAndB, hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "a"]}}}`,
			want: mt.Matching{"b": "x"},
		},
		"a rank from a full hospital does not count": {
			doctors: aAndB, hospitals: oneOpenSeat + `, {"id": "y", "oracle": {"ranked": {"capacity": 0, "ranking": ["b"]}}}`,
			want: mt.Matching{"a": "x"},
		},
		"a rank from a closed hospital does not count": {
			doctors: aAndB, hospitals: oneOpenSeat + `, {"id": "y", "oracle": {"ranked": {"capacity": 2, "minimum": 2, "ranking": ["b"]}}}`,
			want: mt.Matching{"a": "x"},
		},
		"hospitals that accept anyone fill evenly": {
			doctors: aAndB,
			hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 2, "acceptUnlisted": true}}}`,
			want: mt.Matching{"a": "x", "b": "y"},
		},
		"two move along to make way for a third": {
			doctors: aAndB + `, {"id": "c"}`,
			hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "c"]}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["b", "a"]}}},
				{"id": "z", "oracle": {"ranked": {"capacity": 1, "ranking": ["b"]}}}`,
			want: mt.Matching{"c": "x", "a": "y", "b": "z"},
		},
		"one hospital makes way twice": {
			doctors: aAndB + `, {"id": "c"}, {"id": "d"}`,
			hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "b", "c", "d"]}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 2, "ranking": ["a", "b"]}}}`,
			want: mt.Matching{"c": "x", "d": "x", "a": "y", "b": "y"},
		},
		"one leaves a cap to make way under it": {
			doctors: aAndB,
			hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["b"]}}},
				{"id": "z", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}`,
			rules: `, "sharedCaps": [{"id": "cap", "hospitals": ["x", "y"], "capacity": 1}]`,
			want:  mt.Matching{"a": "z", "b": "y"},
		},
		"one who cannot move keeps the seat, and later doctors are still served": {
			doctors: aAndB + `, {"id": "c"}`,
			hospitals: `{"id": "x", "oracle": {"ranked": {"capacity": 1, "ranking": ["a", "b"]}}},
				{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["c"], "ranks": [3]}}}`,
			want: mt.Matching{"a": "x", "c": "y"},
		},
	})
}

func TestTheLotteryDecidesBetweenEquals(t *testing.T) {
	e := example{doctors: aAndB, hospitals: oneOpenSeat}
	m, _ := e.compile(t)
	for seed := range 10 {
		options := &pb.Options{Seed: strconv.Itoa(seed)}
		luckiest := m.Doctors[m.Lottery(options).Doctors()[0]]
		if got := e.filled(t, options); !maps.Equal(got, mt.Matching{luckiest: "x"}) {
			t.Errorf("seed %d: got %v, though %s is the luckier", seed, got, luckiest)
		}
	}
}

func TestACancelledFillIsAnError(t *testing.T) {
	m, matching := example{doctors: aAndB, hospitals: oneOpenSeat}.compile(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fill.Fill(ctx, m, matching, m.Lottery(listed)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMakingWayLeavesNoHospitalWorseOffThanItWasMatched(t *testing.T) {
	// If a made way for c by going to y, x would have b and c, which it ranks below having nobody.
	check(t, map[string]example{"a table": {
		doctors: aAndB + `, {"id": "c"}`,
		hospitals: `{"id": "x", "oracle": {"table": {"sets": [{"doctors": ["a", "b"]}, {"doctors": ["a"]}, {}, {"doctors": ["b", "c"]}]}}},
			{"id": "y", "oracle": {"ranked": {"capacity": 1, "ranking": ["a"]}}}`,
		want: mt.Matching{"a": "x", "b": "x"},
	}})
}
