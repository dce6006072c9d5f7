package audit

import (
	"slices"
	"sort"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/procedure"
)

// answerAll answers the open questions of a hospital whose preference is known.
func (c *coupleAuditor) answerAll(binder *market.Binder, h int32, work *oracle.Work) {
	held := c.matching.At(h)
	questions := c.questions[h]
	everyone := slices.Clone(held)
	for i := range questions {
		everyone = append(everyone, questions[i].coming.Doctors()...)
	}
	slices.Sort(everyone)
	door := NewDoor(binder, h, bindForChoice(binder, c.market, h, slices.Compact(everyone), c.lottery).Preference, held)
	for _, i := range door.Order(len(questions)) {
		q := &questions[i]
		if !q.isOpen() {
			continue
		}
		switch refused, exact := door.TurnedAway(q.coming.Doctors(), work); {
		case door.tieMatters && c.lottery.IsUnknown:
			q.reply = Unsure
		case len(refused) > 0:
			q.reply = Refuses
		case exact:
			q.reply = Takes
		default:
			q.reply = Unsure
		}
		if q.reply == Takes && c.market.Hospitals[h].SharedCap != nil {
			var isExact bool
			q.capSeats, isExact = door.SeatsNeeded(q.coming.Doctors(), work)
			if !isExact {
				q.reply = Unsure
			}
		}
	}
}

// Door says whom one hospital would turn away, of a few doctors who come to it beside those it holds.
// To work that out takes time for all whom it holds, so a large hospital with many callers has two short cuts.
type Door struct {
	binder   *market.Binder
	hospital int32
	held     []int32
	heldSet  oracle.Set // by index in the pool

	// A hospital that has only seats and an order answers by counting. For any other, queue is nil.
	queue oracle.Weighing
	seats int
	// precedents is nil unless earlier answers can settle later questions.
	precedents *precedents
	// procedure is nil unless the hospital follows one. Then tieMatters is said of its last answer.
	procedure  *procedure.Hospital
	tieMatters bool
}

// NewDoor takes the known preference that a binder has just bound to those held and to all who may come.
// The door is valid until the binder's next use.
func NewDoor(binder *market.Binder, h int32, preference oracle.Preference, held []int32) *Door {
	door := &Door{binder: binder, hospital: h, held: held, heldSet: binder.SetOf(held)}
	door.procedure, _ = preference.(*procedure.Hospital)
	order, hasOrder := preference.(oracle.Weighing)
	if hasOrder && oracle.GuaranteesOf(preference).IsPlain && oracle.Proven(preference) {
		door.queue = order
		_, door.seats = oracle.SeatsOf(preference)
	} else {
		door.precedents = newPrecedents(preference, door.heldSet)
	}
	return door
}

// TurnedAway returns those of the coming doctors whom some best subset of held and coming lacks. Unless
// exact is set, there may be others.
func (door *Door) TurnedAway(coming []int32, work *oracle.Work) (refused []int32, exact bool) {
	if door.queue != nil {
		return door.turnedAwayByQueue(coming), true
	}
	if door.procedure != nil {
		outcome := door.procedure.Decide(door.heldSet.Union(door.binder.SetOf(coming)))
		door.tieMatters = outcome.TieMatters
		return slices.DeleteFunc(slices.Clone(coming), func(d int32) bool { return outcome.Chosen.Has(door.binder.IndexOf(d)) }), true
	}
	if door.precedents == nil || len(coming) > 2 {
		return turnedAway(door.binder.Spare(), door.hospital, door.held, coming, oracle.Unlimited, work)
	}

	acceptable := door.binder.SetOf(coming)
	isSettled := true
	for _, d := range coming {
		isTaken, isKnown := door.precedents.find(door.binder.IndexOf(d), acceptable)
		isSettled = isSettled && isKnown
		if !isTaken {
			refused = append(refused, d)
		}
	}
	if isSettled {
		return refused, true
	}
	refused, exact = turnedAway(door.binder.Spare(), door.hospital, door.held, coming, oracle.Unlimited, work)
	for _, d := range coming {
		if index := door.binder.IndexOf(d); index >= 0 && exact {
			door.precedents.add(index, acceptable, !slices.Contains(refused, d))
		}
	}
	return refused, exact
}

// SeatsNeeded returns how many more seats than it fills now a hospital needs, to take some doctors whom it does take. It can
// need fewer than they are, by letting others go. If it is not exact, it needs no fewer.
func (door *Door) SeatsNeeded(coming []int32, work *oracle.Work) (seats int, exact bool) {
	for ; seats < len(oracle.SetOf(coming...).Minus(door.held)); seats++ {
		if refused, exact := turnedAway(door.binder.Spare(), door.hospital, door.held, coming, len(door.held)+seats, work); len(refused) == 0 {
			return seats, exact
		}
	}
	return seats, true
}

// turnedAwayByQueue counts: a doctor is in every best subset if there is a seat for all who are at least as good.
func (door *Door) turnedAwayByQueue(coming []int32) (refused []int32) {
	for _, d := range coming {
		if index := door.binder.IndexOf(d); index < 0 || door.countAsGood(door.queue.Weight(index), coming) > door.seats {
			refused = append(refused, d)
		}
	}
	return refused
}

func (door *Door) countAsGood(weight int64, coming []int32) int {
	held := door.heldSet
	count := sort.Search(len(held), func(i int) bool { return door.queue.Weight(held[i]) < weight }) // The pool is best first.
	for _, d := range coming {
		if index := door.binder.IndexOf(d); index >= 0 && !held.Has(index) && door.queue.Weight(index) >= weight {
			count++
		}
	}
	return count
}

// turnedAway returns those of the coming doctors whom some best subset of held and coming lacks. Unless
// exact is set, there may be others. The hospital's preference must be known.
func turnedAway(binder *market.Binder, h int32, held, coming []int32, room int, work *oracle.Work) (refused []int32, exact bool) {
	everyone := oracle.SetOf(held...).Union(oracle.SetOf(coming...))
	exact = true
	within := func(bound market.Bound) oracle.Preference {
		if room == oracle.Unlimited {
			return bound.Preference
		}
		return oracle.WithRoom(bound.Preference, room)
	}
	for _, d := range coming {
		// Take a best subset without them. If any set is better than that, it has them.
		without := binder.BindAsWritten(h, everyone.Without(d))
		best, bestIsExact := climb(within(without), binder.SetOf(held), work)
		bestDoctors := oracle.Select(without.Pool, best)

		with := binder.BindAsWritten(h, everyone)
		_, found, noneIsExact := improve(within(with), binder.SetOf(bestDoctors), work)
		switch {
		case !found && noneIsExact:
			refused = append(refused, d)
		case !found || !bestIsExact:
			exact = false
		}
	}
	return refused, exact
}

// climb improves a set until it can no longer, and says whether the end is proved best. Each step may be one exchange, so
// it starts from a set that is nearly best. Where the steps come out of a budget it starts from nobody, as it always has,
// since a stored match must run out of them at the same point.
func climb(preference oracle.Preference, nearlyBest oracle.Set, work *oracle.Work) (best oracle.Set, exact bool) {
	if oracle.Proven(preference) && preference.Feasible(nearlyBest) {
		best = nearlyBest
	}
	for !work.IsCancelled() {
		better, found, exact := improve(preference, best, work)
		if !found {
			return best, exact
		}
		best = better
	}
	return best, false
}
