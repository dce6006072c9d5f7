package explain

import (
	"context"
	"slices"
	"sync"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// refusal is why a hospital turned a doctor away, before it is put into words.
type refusal struct {
	*pb.Rejection
	doctor         int32
	how            detail
	isOfFirstRound bool
}

// standsAlone reports whether a reason of the present round is all that there is to say.
func (r refusal) standsAlone() bool {
	return slices.Contains([]pb.Rejection_Reason{
		pb.Rejection_REASON_NOT_RANKED, pb.Rejection_REASON_NOT_ELIGIBLE, pb.Rejection_REASON_WITHDRAWN, pb.Rejection_REASON_BLOCKED,
		pb.Rejection_REASON_OVER_SEATS,
	}, r.GetReason())
}

// isUnproved reports whether a reason is none, and so not worth bringing up from the first round.
func (r refusal) isUnproved() bool {
	return r.standsAlone() || r.GetReason() == pb.Rejection_REASON_UNKNOWN
}

// teller puts refusals into words, for one goroutine.
type teller struct {
	*Explainer
	// first explains the first round, if this is a later one. Each of the two has its binder.
	first               *Explainer
	binder, firstBinder *market.Binder
}

func (e *Explainer) newTeller(first *Explainer) *teller {
	t := &teller{Explainer: e, first: first, binder: e.Matching.NewBinder()}
	if first != nil {
		t.firstBinder = first.Matching.NewBinder()
	}
	return t
}

// tell gives the reason, what has happened since, and where the doctor stands now. The hospital is called by the subject.
func (t *teller) tell(r refusal, subject string, who person) string {
	h := t.Market.LookUpHospital(r.GetHospital())
	why := reason(r.Rejection, r.how, who)
	if standIn := t.StandInAt(r.GetHospital()); standIn != nil && r.GetReason() != pb.Rejection_REASON_BLOCKED {
		r.isOfFirstRound = false
		why = wentOnWithout(standIn, who)
	}
	inRound := func(which string) string {
		if subject == "It" {
			subject = "it"
		}
		return "In " + which + " round, " + subject + " " + why
	}

	switch {
	case r.standsAlone() || t.first == nil:
		why = subject + " " + why
	case t.lostToCut(r.doctor, h): // Everyone else held an offer too, so "promised" would explain nothing.
		why = sentence(who.object+" had a place there, but then the number of places was cut") +
			" Any that were left stayed with people who came before " + who.object + " under its rules."
	case r.isOfFirstRound:
		why = inRound("the first") + " " + t.since(h)
	default:
		why = inRound("this")
	}
	if r.isOfFirstRound {
		r.OfFirstRound = new(true)
	}
	return paragraph(why, t.describeWaiting(r.Rejection, r.doctor, h, who))
}

// describeWaiting gives a rejection its doctor's positions, and puts them into words.
func (t *teller) describeWaiting(r *pb.Rejection, d, h int32, who person) string {
	if !t.lists.IsKnown(h) {
		return ""
	}

	var parts []string
	hospital := &t.Market.Hospitals[h]
	for _, list := range t.lists.Of(h, t.binder.Spare()) {
		position := list.Position(d)
		category := hospital.CategoryNamed(list.Name)
		if position == 0 || category >= 0 && !hospital.Categories[category].Offers(r.GetContract()) {
			continue
		}
		r.Waiting = append(r.Waiting, &pb.WaitingPosition{List: list.Name, Position: position, Length: int32(len(list.Doctors))})
		part := ordinal(position) + " on its waiting list"
		if len(parts) > 0 {
			part = ordinal(position) + " on the one"
		}
		switch {
		case category >= 0:
			part += " for " + quoted(list.Name) + " places"
		case list.Name != "":
			part += " for the group " + quoted(list.Name)
		}
		parts = append(parts, part)
	}
	if len(parts) == 0 {
		return ""
	}
	return sentence(who.is + " " + joinWith("and", parts))
}

// hospitalTeller explains one hospital to some of those who would rather be there. It is valid until its teller's next.
type hospitalTeller struct {
	*teller
	now, inFirstRound func() *hospitalView
}

func (t *teller) about(ctx context.Context, h int32, suitors []int32) hospitalTeller {
	return hospitalTeller{
		teller:       t,
		now:          sync.OnceValue(func() *hospitalView { return t.viewHospital(ctx, t.binder, h, suitors) }),
		inFirstRound: sync.OnceValue(func() *hospitalView { return t.first.viewHospital(ctx, t.firstBinder, h, suitors) }),
	}
}

// rejectionOfSingle explains why a doctor does not have an entry of their ranking.
func (t hospitalTeller) rejectionOfSingle(d, entry int32, withMembers bool) *pb.Rejection {
	contract := t.Market.Contract(entry)
	refused := refusal{doctor: d}
	refused.Rejection, refused.how = t.now().rejection(d, contract, withMembers)
	if t.first != nil && !refused.standsAlone() && t.first.Matching.Wants(d, t.first.Market.EntryOn(d, t.Market.Choices[entry], contract)) {
		first := refusal{doctor: d, isOfFirstRound: true}
		first.Rejection, first.how = t.inFirstRound().rejection(d, contract, withMembers)
		if !first.isUnproved() {
			refused = first
		}
	}

	r := refused.Rejection
	r.Rank = t.Market.GivenRank(d, entry)
	if contract != "" {
		r.Contract = &contract
	}
	r.Text = t.introduce(d, entry) + " " + t.tell(refused, "It", you)
	return r
}
