package explain

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/audit"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
)

// ownFirst returns a pair as one member sees it: their own hospital, and then the others' in order.
func ownFirst(couple *market.Couple, d int32, pair market.Pair) market.Pair {
	own := slices.Index(couple.Doctors, d)
	return slices.Concat(pair[own:own+1], pair[:own], pair[own+1:])
}

// personOf returns the words in which one member of a couple is told of another, or of themselves. They may know each other's
// names, since they have applied together.
func (e *Explainer) personOf(d, other int32) person {
	switch word := e.Market.Terms().GetDoctor(); {
	case other == d:
		return you
	case len(e.Market.CoupleOf(d).Doctors) > 2 || e.Market.DoctorName(other) != "":
		return named(cmp.Or(e.Market.DoctorName(other), e.Market.Doctors[other]))
	case word != "doctor": // Two pupils are more likely twins.
		return named("the other " + word)
	default:
		return named("your partner")
	}
}

// describePair puts a pair into words for one member.
func (e *Explainer) describePair(d int32, pair market.Pair) string {
	couple := e.Market.CoupleOf(d)
	switch isTogether := slices.Min(pair) == slices.Max(pair); {
	case isTogether && len(pair) == 2:
		return "both of you at " + e.Market.HospitalLabel(pair[0])
	case isTogether:
		return "all of you at " + e.Market.HospitalLabel(pair[0])
	}
	var parts []string
	members := ownFirst(couple, d, couple.Doctors)
	for i, h := range ownFirst(couple, d, pair) {
		if e.Market.HasWithdrawn(members[i]) {
			continue
		}
		where := "with no place"
		if h != market.Unplaced {
			where = "at " + e.Market.HospitalLabel(h)
		}
		parts = append(parts, e.personOf(d, members[i]).object+" "+where)
	}
	return joinWith("and", parts)
}

// withAppeals fills a pair in with the members' places above the seats, which the pairs of a later round leave out.
func (e *Explainer) withAppeals(couple *market.Couple, pair market.Pair) market.Pair {
	pair = slices.Clone(pair)
	for member, d := range couple.Doctors {
		if appeals := e.Matching.AppealsOf(d); len(appeals) > 0 && pair[member] == market.Unplaced {
			pair[member] = appeals[0].Hospital
		}
	}
	return pair
}

// request asks a hospital to take some members of a couple.
type request struct {
	hospital int32
	members  market.Coming
}

func (r request) coming() []int32 { return r.members.Doctors() }

func requestOf(couple *market.Couple, pair market.Pair, h int32) request {
	return request{h, couple.Coming(pair, h)}
}

// reply is whom a hospital turns away from a request, and whether there can be no others.
type reply struct {
	refusals []refusal
	exact    bool
	capSeats int // that it needs, if it turns nobody away
}

// replier answers a couple's requests in one round.
type replier func(request) reply

// rejectionsOfCouple goes through each pair that a doctor's couple ranked higher, and says who was turned away from it.
func (t *teller) rejectionsOfCouple(d int32, now, inFirstRound replier) (all []*pb.Rejection) {
	couple := t.Market.CoupleOf(d)
	for place, pair := range couple.Preferred(couple.PairIn(t.Matching)) {
		if t.Market.HasWithdrawn(d) {
			break
		}
		whole := t.withAppeals(couple, pair)
		intro := sentence(choice(couple.RankAt(place)) + " was " + t.describePair(d, whole))
		if couple.RankAt(place) == 0 {
			intro = "The last result had " + t.describePair(d, whole) + "."
		}
		refusals := t.refusalsOf(couple, pair, now)
		if t.wantedInFirstRound(couple, pair) && !slices.ContainsFunc(refusals, refusal.standsAlone) {
			if first := t.first.refusalsOf(&t.first.Market.Couples[couple.Number], pair, inFirstRound); !slices.ContainsFunc(first,
				refusal.isUnproved) {
				refusals = first
				for i := range refusals {
					refusals[i].isOfFirstRound = true
				}
			}
		}

		for _, refused := range refusals {
			refused.Rejection = proto.CloneOf(refused.Rejection) // Other pairs put the same request.
			r := refused.Rejection
			r.Rank = couple.RankAt(place)
			r.Pair = t.Market.PairIDs(ownFirst(couple, d, whole))
			r.Partner = refused.doctor != d
			if r.GetPartner() && len(pair) > 2 {
				r.Member = new(t.Market.Doctors[refused.doctor])
			}
			who := t.personOf(d, refused.doctor)
			r.Text = paragraph(intro, "There was no place for "+who.object+".", t.tell(refused, t.labelOf(r.GetHospital()), who))
			intro = ""
			all = append(all, r)
		}
	}
	return all
}

// refusalsOf explains why a couple does not have a pair. It always has something to say.
func (e *Explainer) refusalsOf(couple *market.Couple, pair market.Pair, replyTo replier) (refusals []refusal) {
	var open refusal // for if nobody is proved to be turned away
	for _, h := range pair.Hospitals() {
		asked := requestOf(couple, pair, h)
		answer := replyTo(asked)
		refusals = append(refusals, answer.refusals...)

		if open.Rejection == nil || !answer.exact {
			open = refusal{Rejection: &pb.Rejection{Hospital: e.Market.Hospitals[h].ID, Reason: pb.Rejection_REASON_BLOCKED},
				doctor: asked.members[0]}
		}
		if !answer.exact {
			open.Reason = pb.Rejection_REASON_UNKNOWN
			open.how.private = e.Market.Hospitals[h].Callback != nil
		}
	}
	if len(refusals) > 0 {
		return refusals
	}
	capSeats := func(h int32) int { return replyTo(requestOf(couple, pair, h)).capSeats }
	if shared := audit.ShortCap(e.Market, e.Matching, e.caps, couple, pair, capSeats); shared != nil {
		member := slices.IndexFunc(pair, func(h int32) bool {
			return h != market.Unplaced && e.Market.Hospitals[h].SharedCap == shared && capSeats(h) > 0
		})
		open = refusal{doctor: couple.Doctors[member], Rejection: &pb.Rejection{
			Hospital: e.Market.Hospitals[pair[member]].ID, Reason: pb.Rejection_REASON_CAP_FULL, SharedCap: shared.ID,
			Seats: new(int32(shared.Capacity)),
		}}
	}
	return []refusal{open}
}

// replyTo answers a request, to whose members the view must be bound.
func (v *hospitalView) replyTo(asked request, withMembers bool) reply {
	turnedAway, exact := v.turnedAway(asked.coming())
	answer := reply{exact: exact}
	for _, d := range turnedAway {
		answer.refusals = append(answer.refusals, v.refusalOf(d, asked.coming(), withMembers))
	}
	if len(turnedAway) == 0 && exact && v.Market.Hospitals[v.hospital].SharedCap != nil {
		answer.capSeats, answer.exact = v.door().SeatsNeeded(asked.coming(), v.newWork())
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
		return refusal{Rejection: r, doctor: d, how: how}
	}

	r := &pb.Rejection{Hospital: v.Market.Hospitals[v.hospital].ID, Reason: pb.Rejection_REASON_BETTER_WITHOUT}
	v.describeSet(r, withMembers, held, oracle.SetOf(coming...).Minus(held))
	return refusal{Rejection: r, doctor: d, how: detail{together: len(coming)}}
}
