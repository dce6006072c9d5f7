package explain

import (
	"context"
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// ownFirst returns a pair as one member sees it: their own hospital, and then their partner's.
func ownFirst(couple *market.Couple, d int32, pair market.Pair) market.Pair {
	if couple.Doctors[0] == d {
		return pair
	}
	return market.Pair{pair[1], pair[0]}
}

// describePair puts a pair, own hospital first, into words.
func (e *Explainer) describePair(pair market.Pair) string {
	label := e.Market.HospitalLabel
	switch {
	case pair[0] == pair[1]:
		return "both of you at " + label(pair[0])
	case pair[0] == market.Unplaced:
		return "you unplaced and your partner at " + label(pair[1])
	case pair[1] == market.Unplaced:
		return "you at " + label(pair[0]) + " and your partner unplaced"
	default:
		return "you at " + label(pair[0]) + " and your partner at " + label(pair[1])
	}
}

func (e *Explainer) headingOfCouple(d int32) string {
	couple := e.Market.CoupleOf(d)
	pair := couple.PairIn(e.Matching)
	if pair == market.BothUnplaced {
		return "Neither you nor your partner is placed."
	}
	place := e.describePair(ownFirst(couple, d, pair))
	if rank, isRanked := e.Market.RankIn(e.Matching, d); isRanked {
		return fmt.Sprintf("The result has %s, a pair that you gave rank %d.", place, rank)
	}
	return fmt.Sprintf("The result has %s, a pair that you did not rank.", place)
}

// rejectionsOfCouple goes through each pair that a doctor's couple ranked higher, and says who was turned away from it.
func (e *Explainer) rejectionsOfCouple(ctx context.Context, binder *market.Binder, d int32, withMembers bool) (all []*pb.Rejection) {
	couple := e.Market.CoupleOf(d)
	for place, pair := range couple.Preferred(couple.PairIn(e.Matching)) {
		seen := ownFirst(couple, d, pair)
		for _, refusal := range e.refusalsOf(ctx, binder, couple, pair, withMembers) {
			r := refusal.Rejection
			r.Rank = int32(place) + 1
			r.Pair = e.Market.PairIDs(seen)
			r.Partner = refusal.doctor != d
			who := you
			if r.GetPartner() {
				who = partner
			}
			r.Text = fmt.Sprintf("For %s: %s %s.", e.describePair(seen), e.labelOf(r.GetHospital()), predicate(r, refusal.how, who))
			all = append(all, r)
		}
	}
	return all
}

// refusal is a rejection of one member of a couple.
type refusal struct {
	*pb.Rejection
	doctor int32
	how    detail
}

// refusalsOf explains why a couple does not have a pair. It always has something to say.
func (e *Explainer) refusalsOf(
	ctx context.Context, binder *market.Binder, couple *market.Couple, pair market.Pair, withMembers bool,
) (refusals []refusal) {
	var open refusal // for if nobody is proved to be turned away
	for _, h := range pair.Hospitals() {
		coming := couple.Coming(pair, h)
		turnedAway, exact := e.turnedAway(ctx, binder, h, coming)
		for _, d := range turnedAway {
			refusals = append(refusals, e.refusalOf(ctx, binder, h, d, coming, withMembers))
		}

		if open.Rejection == nil || !exact {
			open = refusal{Rejection: &pb.Rejection{Hospital: e.Market.Hospitals[h].ID, Reason: pb.Rejection_REASON_BLOCKED}, doctor: coming[0]}
		}
		if !exact {
			open.Reason = pb.Rejection_REASON_UNKNOWN
			open.how.private = e.Market.Hospitals[h].Callback != nil
		}
	}
	if len(refusals) == 0 {
		return []refusal{open}
	}
	return refusals
}

// turnedAway returns the coming members whom a hospital does not take, and whether there can be no others.
func (e *Explainer) turnedAway(ctx context.Context, binder *market.Binder, h int32, coming []int32) (doctors []int32, exact bool) {
	if e.Market.Hospitals[h].Callback == nil {
		return audit.TurnedAway(binder, h, e.Matching.At(h), coming, oracle.NewWork(ctx, searchSteps))
	}
	for _, d := range coming {
		if e.rejectedFrom[application{d, h, len(coming) > 1}] != nil {
			doctors = append(doctors, d)
		}
	}
	return doctors, false
}

// refusalOf explains why a hospital turned away one of the coming members.
func (e *Explainer) refusalOf(ctx context.Context, binder *market.Binder, h, d int32, coming []int32, withMembers bool) refusal {
	held := e.Matching.At(h)
	together := len(coming) > 1

	// One who would be turned away even alone has the reason that a single would.
	alone := !together
	if together && e.Market.Hospitals[h].Callback == nil {
		turnedAway, _ := e.turnedAway(ctx, binder, h, []int32{d})
		alone = len(turnedAway) > 0
	}
	if alone && !slices.Contains(held, d) {
		r, how := e.viewHospital(ctx, binder, h, []int32{d}).rejection(d, withMembers)
		return refusal{r, d, how}
	}

	r := &pb.Rejection{Hospital: e.Market.Hospitals[h].ID, Reason: pb.Rejection_REASON_BETTER_WITHOUT}
	e.describeSet(r, withMembers, oracle.Set(held).Union(oracle.SetOf(coming...)))
	return refusal{r, d, detail{together: together}}
}
