package season

import (
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/result"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/result/waiting"
	"github.com/matchd/matchd/internal/store/seasons"
)

// Outcomes is what each doctor and each hospital is shown of a round, in the market's order.
type Outcomes struct {
	market             *market.Market
	doctors, hospitals []*pb.Outcome
}

// OutcomesOf works them all out, so that on the day each is one read.
func OutcomesOf(ctx context.Context, r *result.Result) (*Outcomes, error) {
	sentences, err := explain.New(r).Sentences(ctx)
	if err != nil {
		return nil, err
	}
	m := r.Market
	o := &Outcomes{market: m}
	for range m.Hospitals {
		o.hospitals = append(o.hospitals, &pb.Outcome{})
	}
	for d := range int32(len(m.Doctors)) {
		own := &pb.Outcome{Assignment: r.Assignment(d), Result: sentences[d][0], Reasons: sentences[d][1:]}
		o.doctors = append(o.doctors, own)
		for place := range market.EachPlace(own.GetAssignment()) {
			if place.Hospital == nil {
				continue
			}
			own.Offered = append(own.Offered, &pb.HeldPlace{Doctor: m.Doctors[d], Hospital: place.GetHospital(), Contract: place.Contract})
			theirs := o.hospitals[m.LookUpHospital(place.GetHospital())]
			theirs.Roster = append(theirs.Roster, &pb.Placed{
				Doctor: m.Doctors[d], Name: m.DoctorName(d), Category: place.GetCategory(), Contract: place.GetContract(),
			})
		}
	}
	o.shareWithinFamilies()
	o.addWaiting(r)
	return o, nil
}

// shareWithinFamilies goes by the families as they applied, since a round parts one whose member has withdrawn.
func (o *Outcomes) shareWithinFamilies() {
	for _, family := range o.market.Given().Couples {
		var offered []*pb.HeldPlace
		for _, d := range family.Doctors {
			offered = slices.Concat(offered, o.doctors[d].GetOffered())
		}
		for _, d := range family.Doctors {
			o.doctors[d].Offered = offered
		}
	}
}

func (o *Outcomes) addWaiting(r *result.Result) {
	lists := waiting.New(r, r.Market.Lottery(r.Overview.GetOptions()))
	binder := r.Matching.NewBinder()
	for h := range int32(len(r.Market.Hospitals)) {
		for _, list := range lists.Of(h, binder) {
			for i, d := range list.Doctors {
				o.doctors[d].Waiting = append(o.doctors[d].Waiting, &pb.WaitingPlace{
					Hospital: r.Market.Hospitals[h].ID, List: list.Name, Position: int32(i + 1), Length: int32(len(list.Doctors)),
				})
			}
		}
	}
}

// Of returns a participant's. The round must have them.
func (o *Outcomes) Of(p *seasons.Participant) *pb.Outcome {
	if p.IsHospital() {
		return o.hospitals[o.market.LookUpHospital(p.ID())]
	}
	return o.doctors[o.market.LookUpDoctor(p.ID())]
}

// IsNews reports whether a doctor is to be told of an outcome: it is their first, or their places have changed while they are in the match.
func IsNews(before, after *pb.Outcome) bool {
	isSame := func(a, b *pb.HeldPlace) bool { return proto.Equal(a, b) }
	return !after.GetAssignment().GetWithdrawn() && (before == nil || !slices.EqualFunc(before.GetOffered(), after.GetOffered(), isSame))
}
