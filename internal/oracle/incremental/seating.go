package incremental

import (
	stdheap "container/heap"
	"context"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// worth is a gain, and then the luck that decides between equal gains.
type worth struct{ value, luck int64 }

func (a worth) plus(b worth) worth  { return worth{a.value + b.value, a.luck + b.luck} }
func (a worth) minus(b worth) worth { return worth{a.value - b.value, a.luck - b.luck} }
func (a worth) less(b worth) bool   { return a.value < b.value || a.value == b.value && a.luck < b.luck }

// seating finds the best set for a hospital that has no capacity, but pays a wage for each member. It is the
// Hungarian method: doctors come one by one, each by a cheapest path, and a path is seldom long.
//
// Invariant: each doctor is where their gain less the slot's price is greatest, counting no slot as 0, and only
// full slots have a price.
type seating struct {
	spec  *oracle.Spec
	wage  worth
	slots []pricedSlot
	// seatOf is by doctor. Its Slot is nowhere for one who has none.
	seatOf []oracle.Option

	// These belong to the search for one path.
	search   int32
	frontier slotQueue
	finished []int32
	end      pathStep
}

type pricedSlot struct {
	seated []int32
	price  worth
	// arrival is the cheapest way here, if search is the present one.
	search  int32
	arrival pathStep
}

// pathStep is a doctor's move to a slot or to nowhere, with the cost of the whole path up to there.
type pathStep struct {
	cost   worth
	doctor int32
	to     oracle.Option
}

// surplus is what a doctor is worth with no slot, less the wage. Their luck is even and the wage's odd, so it is never 0.
func (s *seating) surplus(d int32) worth {
	return worth{s.spec.Weight(d), 2 * int64(s.spec.Size()-int(d))}.minus(s.wage)
}

// gain is what a doctor gains by a slot, over the better of being a member without one and being none.
func (s *seating) gain(d int32, slot oracle.Option) worth {
	earnings := worth{value: slot.Value * s.spec.SlotWeight()}
	if surplus := s.surplus(d); surplus.less(worth{}) {
		return earnings.plus(surplus)
	}
	return earnings
}

func newSeating(spec *oracle.Spec) *seating {
	return &seating{spec: spec, slots: make([]pricedSlot, len(spec.Slots)), seatOf: make([]oracle.Option, spec.Size())}
}

// bestAtWage returns the best subset of some doctors at a wage, in their order, and leaves each one's seat in seatOf.
// It is quickest if the best come first.
func (s *seating) bestAtWage(ctx context.Context, doctors []int32, wage worth) ([]int32, error) {
	s.wage = wage
	for i := range s.slots {
		s.slots[i] = pricedSlot{seated: s.slots[i].seated[:0]}
	}
	for _, d := range doctors {
		s.seatOf[d] = endOfPath
	}
	for _, d := range doctors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.findPath(d)
		s.followPath()
	}
	isOut := func(d int32) bool { return s.seatOf[d].Slot == nowhere && s.surplus(d).less(worth{}) }
	return slices.DeleteFunc(slices.Clone(doctors), isOut), nil
}

// findPath is Dijkstra's method, from a newcomer to a free seat or to someone who gives theirs up.
func (s *seating) findPath(newcomer int32) {
	s.search++
	s.frontier = s.frontier[:0]
	s.finished = s.finished[:0]
	s.end = pathStep{doctor: newcomer, to: endOfPath}
	s.tryMoves(newcomer, worth{})
	for len(s.frontier) > 0 && s.frontier[0].cost.less(s.end.cost) {
		nearest := stdheap.Pop(&s.frontier).(reachedSlot)
		slot := &s.slots[nearest.slot]
		if nearest.cost != slot.arrival.cost {
			continue // it has since been reached more cheaply
		}
		s.finished = append(s.finished, nearest.slot)
		for _, d := range slot.seated {
			s.tryMoves(d, nearest.cost.plus(s.gain(d, s.seatOf[d])).minus(slot.price))
		}
	}
	for _, at := range s.finished {
		slot := &s.slots[at]
		slot.price = slot.price.plus(s.end.cost).minus(slot.arrival.cost)
	}
}

// tryMoves tries each move of a doctor who has no seat, after a path of the given cost.
func (s *seating) tryMoves(d int32, cost worth) {
	if cost.less(s.end.cost) {
		s.end = pathStep{cost, d, endOfPath}
	}
	for _, option := range s.spec.Classes[s.spec.Class[d]] {
		slot := &s.slots[option.Slot]
		move := pathStep{cost.minus(s.gain(d, option)).plus(slot.price), d, option}
		switch {
		case !move.cost.less(s.end.cost):
		case len(slot.seated) < s.spec.Slots[option.Slot].Seats:
			s.end = move
		case slot.search != s.search || move.cost.less(slot.arrival.cost):
			slot.search = s.search
			slot.arrival = move
			stdheap.Push(&s.frontier, reachedSlot{cost: move.cost, depth: int32(len(s.finished)), slot: option.Slot})
		}
	}
}

// followPath makes the moves of the path found, from its end back to the newcomer.
func (s *seating) followPath() {
	for move := s.end; ; {
		from := s.seatOf[move.doctor].Slot
		s.seatOf[move.doctor] = move.to
		if move.to.Slot != nowhere {
			s.slots[move.to.Slot].seated = append(s.slots[move.to.Slot].seated, move.doctor)
		}
		if from == nowhere {
			return
		}
		left := &s.slots[from]
		i := slices.Index(left.seated, move.doctor)
		left.seated = slices.Delete(left.seated, i, i+1)
		move = left.arrival
	}
}

type reachedSlot struct {
	cost worth
	// depth puts equal costs in the order found, which keeps paths short.
	depth, slot int32
}

// slotQueue is a heap with the nearest slot on top. This package's own heap will not do, since its key is one number.
type slotQueue []reachedSlot

func (q *slotQueue) Len() int      { return len(*q) }
func (q *slotQueue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *slotQueue) Push(slot any) { *q = append(*q, slot.(reachedSlot)) }

func (q *slotQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func (q *slotQueue) Less(i, j int) bool {
	a := &(*q)[i]
	b := &(*q)[j]
	return a.cost.less(b.cost) || a.cost == b.cost && a.depth < b.depth
}
