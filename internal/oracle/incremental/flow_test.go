package incremental

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

// overlappingReserves has two seats and a reserve for each. Doctor 0 can fill neither, doctor 1 either,
// doctor 2 only the first and doctor 3 only the second.
func overlappingReserves(ranks ...int32) oracle.Spec {
	return oracle.Spec{
		Ranked:   true,
		Capacity: 2,
		Ranks:    ranks,
		Slots:    []oracle.Slot{{Seats: 1, Members: []int32{1, 2}}, {Seats: 1, Members: []int32{1, 3}}},
	}
}

// twoPositions has two seats, and three doctors who are worth only what they earn in a position:
//
//	          first  second
//	doctor 0     10       8
//	doctor 1      9       -
//	doctor 2      -       5
func twoPositions() oracle.Spec {
	return oracle.Spec{
		Capacity: 2,
		Values:   []int64{0, 0, 0},
		Slots: []oracle.Slot{
			{Seats: 1, Members: []int32{0, 1}, Values: []int64{10, 9}},
			{Seats: 1, Members: []int32{0, 2}, Values: []int64{8, 5}},
		},
	}
}

// onePosition has doctors of the given values, and a position in which doctor 0 alone earns 10.
func onePosition(capacity int, values ...int64) oracle.Spec {
	return oracle.Spec{Capacity: capacity, Values: values, Slots: []oracle.Slot{{Seats: 1, Members: []int32{0}, Values: []int64{10}}}}
}

func TestFlowConsider(t *testing.T) {
	testConsider(t, oracle.Assignable, []chooserCase{
		{
			name: "a member moves to another reserve to make room",
			spec: overlappingReserves(0, 1, 2, 3),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: nil},
				{given: oracle.Set{3}, want: oracle.Set{0}}, // Doctor 1 fills the first reserve.
				{given: oracle.Set{2}, want: oracle.Set{3}}, // Doctor 1 moves to the second.
			},
		},
		{
			name: "a filled reserve outweighs any rank",
			spec: overlappingReserves(0, 1, 2, 3),
			turns: []turn{
				{given: oracle.Set{2, 3}, want: nil},
				{given: oracle.Set{0}, want: oracle.Set{0}},
			},
		},
		{
			name: "a member moves to a worse position if the whole gains",
			spec: twoPositions(),
			turns: []turn{
				{given: oracle.Set{0, 2}, want: nil},        // They earn 10+5.
				{given: oracle.Set{1}, want: oracle.Set{2}}, // Doctors 1 and 0 earn 9+8.
			},
		},
		{
			name: "a position can make up for a negative value",
			spec: onePosition(2, -3, -3),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: oracle.Set{1}},
			},
		},
		{
			name: "a doctor who adds nothing is kept by the tie-break",
			spec: onePosition(2, 1, 0),
			turns: []turn{
				{given: oracle.Set{0, 1}, want: nil},
			},
			tieBroken: true,
		},
		{
			name: "a tie for the last seat goes to the luckier doctor",
			spec: overlappingReserves(0, 1, 2, 2),
			turns: []turn{
				{given: oracle.Set{1, 3}, want: nil},
				{given: oracle.Set{2}, want: oracle.Set{3}},
			},
			tieBroken: true,
		},
	})
}

func TestFlowOffer(t *testing.T) {
	testOffer(t, oracle.Assignable, []chooserCase{
		{
			name: "a member moves to the reserve that was declined",
			spec: overlappingReserves(0, 1, 2, 3),
			turns: []turn{
				{given: nil, want: oracle.Set{1, 2}},
				{given: oracle.Set{2}, want: oracle.Set{3}}, // Doctor 1 moves to the first reserve.
				{given: oracle.Set{3}, want: oracle.Set{0}}, // Only one reserve can now be filled.
			},
		},
		{
			name: "a member moves to the position that was declined",
			spec: twoPositions(),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},        // They earn 8+9.
				{given: oracle.Set{1}, want: oracle.Set{2}}, // Doctors 0 and 2 earn 10+5.
			},
		},
		{
			name: "a member in no slot declines",
			spec: onePosition(2, 1, 5, 4),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
				{given: oracle.Set{1}, want: oracle.Set{2}},
				{given: oracle.Set{2}, want: nil},
			},
		},
		{
			name: "a position can make up for a negative value",
			spec: onePosition(2, -3, -3),
			turns: []turn{
				{given: nil, want: oracle.Set{0}},
			},
		},
		{
			name: "a doctor who adds nothing gets an offer by the tie-break",
			spec: onePosition(2, 1, 0),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1}},
			},
			tieBroken: true,
		},
		{
			name: "a tie for the last offer goes to the luckier doctor",
			spec: overlappingReserves(0, 1, 2, 2),
			turns: []turn{
				{given: nil, want: oracle.Set{1, 2}},
			},
			tieBroken: true,
		},
		{
			name: "a tie between two who get offers decides nothing",
			spec: onePosition(3, 1, 5, 5, 4),
			turns: []turn{
				{given: nil, want: oracle.Set{0, 1, 2}},
			},
		},
	})
}
