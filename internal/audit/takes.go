package audit

import (
	"slices"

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
	if order, hasOrder := preference.(oracle.Weighing); hasOrder && oracle.GuaranteesOf(preference).IsPlain && oracle.Proven(preference) {
		_, seats := oracle.SeatsOf(preference)
		heldSet := binder.SetOf(held)
		for i := range questions {
			questions[i].reply = replyOfPlain(binder, order, seats, heldSet, questions[i].coming())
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

// replyOfPlain counts: a doctor is in every best subset if there is a seat for everyone who is at least as good.
func replyOfPlain(binder *market.Binder, order oracle.Weighing, seats int, held oracle.Set, coming []int32) Reply {
	worst := int32(0)
	for _, d := range coming {
		if binder.IndexOf(d) < 0 {
			return Refuses
		}
		worst = max(worst, binder.IndexOf(d))
	}
	asGood := 0
	for _, member := range held {
		if order.Weight(member) >= order.Weight(worst) {
			asGood++
		}
	}
	for _, d := range coming {
		if !held.Has(binder.IndexOf(d)) {
			asGood++
		}
	}
	if asGood > seats {
		return Refuses
	}
	return Takes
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
