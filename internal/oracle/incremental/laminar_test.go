package incremental

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// nestedQuotas has three seats, at most two of them for doctors 0 to 3, and at most one for doctors 0 and 1.
func nestedQuotas() oracle.Spec {
	return oracle.Spec{
		Capacity: 3,
		Values:   []int64{60, 50, 40, 30, 20, 10},
		Groups:   []oracle.Group{{Members: oracle.Set{0, 1, 2, 3}, Max: 2}, {Members: oracle.Set{0, 1}, Max: 1}},
	}
}

// oneReserve has two seats, of which one is reserved for the two lowest ranked of four doctors.
func oneReserve() oracle.Spec {
	return oracle.Spec{Ranked: true, Capacity: 2, Ranks: []int32{0, 1, 2, 3}, Slots: []oracle.Slot{{Seats: 1, Members: []int32{2, 3}}}}
}

// concaveGroup has two seats, and earns 10 for the first of doctors 2 and 3 but only 1 for the second.
func concaveGroup() oracle.Spec {
	return oracle.Spec{
		Capacity: 2,
		Values:   []int64{9, 8, 5, 4},
		Groups:   []oracle.Group{{Members: oracle.Set{2, 3}, Max: oracle.Unlimited, Marginals: []int64{10, 1}}},
	}
}

// valuation returns a spec with the given capacity and the given value for each doctor.
func valuation(capacity int, values ...int64) oracle.Spec {
	return oracle.Spec{Capacity: capacity, Values: values}
}

func TestLaminarConsider(t *testing.T) {
	testConsider(t, oracle.Laminar, []chooserCase{
		{
			name: "the smallest overfull group loses its weakest member",
			spec: nestedQuotas(),
			turns: []turn{
				{given: oracle.Set{1, 3, 5}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{1}}, // The inner quota binds.
				{given: oracle.Set{2}, want: oracle.Set{3}}, // The outer quota binds.
				{given: oracle.Set{4}, want: oracle.Set{5}}, // The capacity binds.
			},
		},
		{
			name: "an overfull group loses a member, though both are secured and have the largest values",
			spec: oracle.Spec{
				Capacity:   oracle.Unlimited,
				Values:     []int64{oracle.MaxMagnitude / 2, oracle.MaxMagnitude/2 - 1, 1},
				Precedence: []oracle.Precedence{oracle.Secured, oracle.Secured, 0},
				Groups:     []oracle.Group{{Members: oracle.Set{0, 1}, Max: 1}},
			},
			turns: []turn{
				{given: oracle.Set{1, 2}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{1}},
			},
		},
		{
			name: "a reserve protects one doctor only",
			spec: oneReserve(),
			turns: []turn{
				{given: oracle.Set{3, 1}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{1}},
				{given: oracle.Set{2}, want: oracle.Set{3}},
			},
		},
		{
			name: "a bonus counts for the first of a group",
			spec: concaveGroup(),
			turns: []turn{
				{given: oracle.Set{2, 3}, want: nil},
				{given: oracle.Set{1}, want: oracle.Set{3}}, // Doctor 3 adds 4+1, and doctor 1 adds 8.
				{given: oracle.Set{0}, want: oracle.Set{1}}, // Doctor 2 adds 5+10.
			},
		},
		{
			name: "a doctor weaker than one already rejected is rejected",
			spec: valuation(1, 3, 2, 1),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: oracle.Set{1}},
				{given: oracle.Set{2}, want: oracle.Set{2}},
			},
		},
		{
			name: "a doctor of negative value is rejected from a free seat",
			spec: valuation(2, 5, -1),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: oracle.Set{1}},
			},
		},
		{
			name: "a doctor who adds nothing is kept by the tie-break",
			spec: valuation(2, 5, 0),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: nil},
			},
			tieBroken: true,
		},
		{
			name: "a tie for the last seat goes to the luckier doctor",
			spec: valuation(1, 5, 5),
			turns: []turn{
				{given: oracle.Set{1}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{1}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between members decides nothing",
			spec: valuation(2, 5, 5, 1),
			turns: []turn{
				{given: oracle.Set{0, 1, 2}, want: oracle.Set{2}},
			},
		},
	})
}

func TestLaminarOffer(t *testing.T) {
	testOffer(t, oracle.Laminar, []chooserCase{
		{
			name: "a vacancy goes to the best doctor whom the quotas allow",
			spec: nestedQuotas(),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 2, 4}},
				{given: oracle.Set{4}, want: oracle.Set{5}}, // The outer quota is still full.
				{given: oracle.Set{2}, want: oracle.Set{3}}, // The inner quota is still full.
				{given: oracle.Set{0}, want: oracle.Set{1}},
			},
		},
		{
			name: "a reserved seat returns to the ranking when nobody can fill it",
			spec: oneReserve(),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 2}},
				{given: oracle.Set{2}, want: oracle.Set{3}},
				{given: oracle.Set{3}, want: oracle.Set{1}},
			},
		},
		{
			name: "a bonus passes to the next of a group",
			spec: concaveGroup(),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 2}},
				{given: oracle.Set{0}, want: oracle.Set{1}},
				{given: oracle.Set{2}, want: oracle.Set{3}},
			},
		},
		{
			name: "a doctor of negative value gets no offer",
			spec: valuation(2, 5, -1),
			turns: []turn{
				{given: nil, want: oracle.Set{0}},
				{given: oracle.Set{0}, want: nil},
			},
		},
		{
			name: "a doctor who adds nothing gets an offer by the tie-break",
			spec: valuation(2, 5, 0),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
			tieBroken: true,
		},
		{
			name: "a tie for the last offer goes to the luckier doctor",
			spec: valuation(1, 5, 5),
			turns: []turn{
				{given: nil, want: oracle.Set{0}},
			},
			tieBroken: true,
		},
		{
			name: "a tie decides who fills a quota, though a third doctor who is as good comes next",
			spec: oracle.Spec{Capacity: 2, Values: []int64{5, 5, 5}, Groups: []oracle.Group{{Members: oracle.Set{0, 1}, Max: 1}}},
			turns: []turn{
				{given: nil, want: oracle.Set{0, 2}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between two who get offers decides nothing",
			spec: valuation(2, 5, 5, 1),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
		},
	})
}
