package explain

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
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

// request asks a hospital to take one member of a couple, or both. With one, the two members are the same.
type request struct{ hospital, first, last int32 }

func (r request) coming() []int32 { return slices.Compact([]int32{r.first, r.last}) }

func requestOf(couple *market.Couple, pair market.Pair, h int32) request {
	coming := couple.Coming(pair, h)
	return request{h, coming[0], coming[len(coming)-1]}
}

// reply is whom a hospital turns away from a request, and whether there can be no others.
type reply struct {
	refusals []refusal
	exact    bool
}

// rejectionsOfCouple goes through each pair that a doctor's couple ranked higher, and says who was turned away from it.
func (e *Explainer) rejectionsOfCouple(d int32, replyTo func(request) reply) (all []*pb.Rejection) {
	couple := e.Market.CoupleOf(d)
	for place, pair := range couple.Preferred(couple.PairIn(e.Matching)) {
		seen := ownFirst(couple, d, pair)
		for _, refusal := range e.refusalsOf(couple, pair, replyTo) {
			r := proto.CloneOf(refusal.Rejection) // Other pairs put the same request.
			r.Rank = int32(place) + 1
			r.Pair = e.Market.PairIDs(seen)
			r.Partner = refusal.doctor != d
			who := you
			if r.GetPartner() {
				who = partner
			}
			r.Text = fmt.Sprintf("For %s: %s", e.describePair(seen), e.sentence(r, refusal.how, who))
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
func (e *Explainer) refusalsOf(couple *market.Couple, pair market.Pair, replyTo func(request) reply) (refusals []refusal) {
	var open refusal // for if nobody is proved to be turned away
	for _, h := range pair.Hospitals() {
		asked := requestOf(couple, pair, h)
		answer := replyTo(asked)
		refusals = append(refusals, answer.refusals...)

		if open.Rejection == nil || !answer.exact {
			open = refusal{Rejection: &pb.Rejection{Hospital: e.Market.Hospitals[h].ID, Reason: pb.Rejection_REASON_BLOCKED}, doctor: asked.first}
		}
		if !answer.exact {
			open.Reason = pb.Rejection_REASON_UNKNOWN
			open.how.private = e.Market.Hospitals[h].Callback != nil
		}
	}
	if len(refusals) == 0 {
		return []refusal{open}
	}
	return refusals
}

// replyTo answers a request, to whose members the view must be bound.
func (v *hospitalView) replyTo(asked request, withMembers bool) reply {
	turnedAway, exact := v.turnedAway(asked.coming())
	answer := reply{exact: exact}
	for _, d := range turnedAway {
		answer.refusals = append(answer.refusals, v.refusalOf(d, asked.coming(), withMembers))
	}
	return answer
}

// turnedAway returns the coming members whom the hospital does not take, and whether there can be no others.
func (v *hospitalView) turnedAway(coming []int32) (doctors []int32, exact bool) {
	if v.Preference == nil {
		for _, d := range coming {
			if v.rejectedFrom[application{d, v.hospital, len(coming) > 1}] != nil {
				doctors = append(doctors, d)
			}
		}
		return doctors, false
	}
	return v.door().TurnedAway(coming, v.newWork())
}

// refusalOf explains why the hospital turned away one of the coming members.
func (v *hospitalView) refusalOf(d int32, coming []int32, withMembers bool) refusal {
	held := oracle.Set(v.Matching.At(v.hospital))
	together := len(coming) > 1

	// One who would be turned away even alone has the reason that a single would.
	alone := !together
	if together && v.Preference != nil {
		turnedAway, _ := v.turnedAway([]int32{d})
		alone = len(turnedAway) > 0
	}
	if alone && !held.Has(d) {
		v.work = v.newWork()
		r, how := v.rejection(d, "", withMembers)
		return refusal{r, d, how}
	}

	r := &pb.Rejection{Hospital: v.Market.Hospitals[v.hospital].ID, Reason: pb.Rejection_REASON_BETTER_WITHOUT}
	v.describeSet(r, withMembers, held, oracle.SetOf(coming...).Minus(held))
	return refusal{r, d, detail{together: together}}
}
