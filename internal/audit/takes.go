package audit

import (
	"slices"
	"sort"

	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// answerAll answers the open questions of a hospital whose preference is known.
func answerAll(binder *market.Binder, h int32, held []int32, questions []question, work *oracle.Work) {
	everyone := slices.Clone(held)
	for i := range questions {
		everyone = append(everyone, questions[i].coming()...)
	}
	slices.Sort(everyone)
	preference := binder.BindAsWritten(h, slices.Compact(everyone)).Preference
	if queue, isQueue := AsQueue(binder, preference, held); isQueue {
		for i := range questions {
			questions[i].reply = Takes
			if len(queue.TurnedAway(questions[i].coming())) > 0 {
				questions[i].reply = Refuses
			}
		}
		return
	}

	for i := range questions {
		q := &questions[i]
		if !q.isOpen() {
			continue
		}
		switch turnedAway, exact := TurnedAway(binder, h, held, q.coming(), work); {
		case len(turnedAway) > 0:
			q.reply = Refuses
		case exact:
			q.reply = Takes
		default:
			q.reply = Unsure
		}
	}
}

// Queue is a hospital that has only seats and an order, and so can say whom it turns away by counting.
type Queue struct {
	binder *market.Binder
	order  oracle.Weighing
	seats  int
	held   oracle.Set
}

// AsQueue takes the preference that a binder has just bound to those held and to all who may come. The queue is valid
// until the binder's next use.
func AsQueue(binder *market.Binder, preference oracle.Preference, held []int32) (_ Queue, isQueue bool) {
	order, hasOrder := preference.(oracle.Weighing)
	if !hasOrder || !oracle.GuaranteesOf(preference).IsPlain || !oracle.Proven(preference) {
		return Queue{}, false
	}
	_, seats := oracle.SeatsOf(preference)
	return Queue{binder: binder, order: order, seats: seats, held: binder.SetOf(held)}, true
}

// TurnedAway is the function of that name. A doctor is in every best subset if there is a seat for all who are at least as good.
func (q Queue) TurnedAway(coming []int32) (turnedAway []int32) {
	for _, d := range coming {
		if index := q.binder.IndexOf(d); index < 0 || q.countAsGood(q.order.Weight(index), coming) > q.seats {
			turnedAway = append(turnedAway, d)
		}
	}
	return turnedAway
}

func (q Queue) countAsGood(weight int64, coming []int32) int {
	count := sort.Search(len(q.held), func(i int) bool { return q.order.Weight(q.held[i]) < weight }) // The pool is best first.
	for _, d := range coming {
		if index := q.binder.IndexOf(d); index >= 0 && !q.held.Has(index) && q.order.Weight(index) >= weight {
			count++
		}
	}
	return count
}

// TurnedAway returns those of the coming doctors whom some best subset of held and coming lacks. Unless
// exact is set, there may be others. The hospital's preference must be known.
func TurnedAway(binder *market.Binder, h int32, held, coming []int32, work *oracle.Work) (turnedAway []int32, exact bool) {
	everyone := oracle.SetOf(held...).Union(oracle.SetOf(coming...))
	exact = true
	for _, d := range coming {
		// Take a best subset without them. If any set is better than that, it has them.
		without := binder.BindAsWritten(h, everyone.Without(d))
		best, bestIsExact := climb(without.Preference, work)
		bestDoctors := oracle.Select(without.Pool, best)

		with := binder.BindAsWritten(h, everyone)
		_, found, noneIsExact := improve(with.Preference, binder.SetOf(bestDoctors), work)
		switch {
		case !found && noneIsExact:
			turnedAway = append(turnedAway, d)
		case !found || !bestIsExact:
			exact = false
		}
	}
	return turnedAway, exact
}

// climb improves the empty set until it can no longer, and says whether the end is proved best.
func climb(preference oracle.Preference, work *oracle.Work) (best oracle.Set, exact bool) {
	for {
		better, found, exact := improve(preference, best, work)
		if !found {
			return best, exact
		}
		best = better
	}
}
