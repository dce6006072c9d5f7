package markettest

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Minimum is a hospital of any class that runs with at least two or three.
func Minimum(d *Draw) *pb.Oracle {
	makers := slices.Concat([]Maker{Plain, Plain, Apart, Sizes}, Substitutable, Unproven)
	o := makers[d.IntN(len(makers))](d)
	minimum := 2 + d.Int32N(2)
	capacity := new(minimum + d.Int32N(2))
	switch kind := o.GetKind().(type) {
	case *pb.Oracle_Ranked:
		kind.Ranked.Minimum = minimum
		kind.Ranked.Capacity = capacity
	case *pb.Oracle_Valuation:
		kind.Valuation.Minimum = minimum
		kind.Valuation.Capacity = capacity
	default:
		panic(fmt.Sprintf("markettest: add a case for %T to Minimum, or keep its maker out of Substitutable and Unproven", kind))
	}
	return o
}

// Apart is a ranking with conflicts that may overlap.
func Apart(d *Draw) *pb.Oracle {
	o := Plain(d)
	o.GetRanked().Conflicts = Conflicts(d).GetValuation().GetConflicts()
	return o
}

// AddSecured gives up to three doctors of the last market a secured place, and returns it. They are singles.
func (d *Draw) AddSecured(instance *pb.Instance) *pb.Instance {
	singles := instance.GetDoctors()
	for _, couple := range instance.GetCouples() {
		singles = singles[len(couple.GetDoctors()):]
	}
	for range min(1+d.IntN(3), len(singles)) {
		doctor := singles[d.IntN(len(singles))]
		doctor.Secured = instance.GetHospitals()[d.IntN(len(instance.GetHospitals()))].GetId()
	}
	return instance
}

// CapKind is a kind of shared cap.
type CapKind int

// The kinds of shared cap.
const (
	TurnsCap     CapKind = iota // it has no ranking
	RankedCap                   // it has one, and so do its hospitals
	InheritedCap                // its hospitals are plain, and take its ranking
	TieBreakCap                 // the tie-break ranks it, and its hospitals that have no quota accept anyone
)

// AddCap puts two or three hospitals of the last market under a cap, and returns it.
func (d *Draw) AddCap(instance *pb.Instance, kind CapKind) *pb.Instance {
	shared := &pb.SharedCap{Id: "cap", Capacity: new(d.Int32N(int32(len(d.ids))/2 + 2))}
	shared.ByTieBreak = kind == TieBreakCap
	for kind != TurnsCap && kind != TieBreakCap && len(shared.GetRanking()) == 0 {
		shared.Ranking, shared.Ranks = d.ranking(d.ids)
	}
	for _, i := range d.Perm(len(instance.GetHospitals()))[:2+d.IntN(2)] {
		h := instance.GetHospitals()[i]
		shared.Hospitals = append(shared.Hospitals, h.GetId())
		if kind == TieBreakCap && h.GetOracle().GetRanked().GetQuotas() == nil {
			h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: &pb.Ranked{Capacity: new(1 + d.Int32N(3)), AcceptUnlisted: true}}}
		}
		if kind == InheritedCap {
			r := &pb.Ranked{Capacity: new(1 + d.Int32N(3)), AcceptUnlisted: d.Tied && d.IntN(3) == 0}
			h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: r}}
		}
	}
	instance.SharedCaps = append(instance.SharedCaps, shared)
	return instance
}

// AddCouples makes one or two couples of the first doctors of the last market, and returns it.
func (d *Draw) AddCouples(instance *pb.Instance) *pb.Instance {
	places := []string{""}
	for _, h := range instance.GetHospitals() {
		places = append(places, h.GetId())
	}
	for i := range 1 + d.IntN(2) {
		couple := &pb.Couple{}
		for _, doctor := range instance.GetDoctors()[2*i : 2*i+2] {
			doctor.Ranking = nil
			doctor.Ranks = nil
			couple.Doctors = append(couple.Doctors, doctor.GetId())
		}
		// Pair 0 would leave both unplaced.
		for _, pair := range d.Perm(len(places)*len(places) - 1)[:1+d.IntN(7)] {
			hospitals := []string{places[(pair+1)/len(places)], places[(pair+1)%len(places)]}
			couple.Ranking = append(couple.Ranking, &pb.HospitalPair{Hospitals: hospitals})
		}
		instance.Couples = append(instance.Couples, couple)
	}
	return instance
}

// AddFamilies makes a family of the first two or three doctors of the last market, and a couple of the next two, and returns it.
func (d *Draw) AddFamilies(instance *pb.Instance) *pb.Instance {
	size := 2 + d.IntN(2)
	for _, members := range [][]*pb.Doctor{instance.GetDoctors()[:size], instance.GetDoctors()[size : size+2]} {
		family := &pb.Couple{}
		for _, doctor := range members {
			doctor.Ranking = nil
			doctor.Ranks = nil
			family.Doctors = append(family.Doctors, doctor.GetId())
		}
		for range 2 + d.IntN(6) {
			pair := &pb.HospitalPair{Hospitals: make([]string, len(members))}
			for _, member := range d.Perm(len(members))[d.IntN(4)/3:] {
				pair.Hospitals[member] = instance.GetHospitals()[d.IntN(len(instance.GetHospitals()))].GetId()
			}
			isSame := func(other *pb.HospitalPair) bool { return slices.Equal(other.GetHospitals(), pair.GetHospitals()) }
			if !slices.ContainsFunc(family.GetRanking(), isSame) {
				family.Ranking = append(family.Ranking, pair)
			}
		}
		instance.Couples = append(instance.Couples, family)
	}
	return instance
}

// SearchedMarket draws a market for which no theorem promises a stable matching.
func (d *Draw) SearchedMarket(doctors int) *pb.Instance {
	more := []Maker{Apart, Sizes, Sizes, Minimum, Minimum, Minimum}
	instance := d.Market(doctors, slices.Concat(Unproven, Substitutable, more)...)
	switch d.IntN(3) {
	case 0:
		d.AddCouples(instance)
	case 1:
		d.AddCap(instance, CapKind(d.IntN(2)))
	}
	if d.IntN(3) == 0 {
		d.AddSecured(instance)
	}
	return instance
}
