package markettest

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// AnyTable lists a few sets at random, so it is seldom substitutable.
func AnyTable(d *Draw) *pb.Oracle {
	table := &pb.Table{}
	for range 8 {
		set := &pb.TableSet{Doctors: slices.Sorted(slices.Values(d.some(d.ids, 0.3)))}
		isSame := func(other *pb.TableSet) bool { return slices.Equal(other.GetDoctors(), set.GetDoctors()) }
		if len(set.GetDoctors()) > 0 && !slices.ContainsFunc(table.GetSets(), isSame) {
			table.Sets = append(table.Sets, set)
		}
	}
	return &pb.Oracle{Kind: &pb.Oracle_Table{Table: table}}
}

// PrioritisedLimits has priorities beside any other rule of a ranking.
func PrioritisedLimits(d *Draw) *pb.Oracle {
	makers := []Maker{Reserves, Quotas, CrossingQuotas, Apart}
	o := makers[d.IntN(len(makers))](d)
	o.GetRanked().Priorities = d.some([]string{"near", "p", "a"}, 0.6)
	return o
}

// MixedMarket draws hospitals of every kind, and then any of the other rules that may stand beside them. It leaves out floors,
// which need hospitals that are all indifferent, and families beside a cap, to which Judge gives no meaning.
func (d *Draw) MixedMarket(doctors int) *pb.Instance {
	makers := slices.Concat(Substitutable, Unproven, Admissions, []Maker{Minimum, Minimum, Sizes, AnyTable, PrioritisedLimits,
		PrioritisedLimits})
	instance := d.AdmissionsMarket(doctors, makers...)
	var plain, takeCaps, takeSecured []string
	hasContracts := false
	for _, h := range instance.GetHospitals() {
		offered := contractsOf(h)
		hasContracts = hasContracts || !slices.Equal(offered, []string{""})
		if offered[0] == "" {
			plain = append(plain, h.GetId())
		}
		if offered[0] == "" && h.GetOracle().GetTable() == nil {
			takeSecured = append(takeSecured, h.GetId())
		}
		if offered[0] == "" && h.GetOracle().GetTable() == nil && !IsProcedure(h) {
			takeCaps = append(takeCaps, h.GetId())
		}
	}

	switch kind := d.IntN(3); {
	case kind == 0 && len(plain) > 0:
		d.addFamiliesAt(instance, plain)
	case kind == 1 && len(takeCaps) > 0:
		shared := &pb.SharedCap{Id: "cap", Hospitals: takeCaps, Capacity: new(d.Int32N(5)), ByTieBreak: d.IntN(3) == 0}
		if !shared.GetByTieBreak() && d.IntN(2) == 0 {
			shared.Ranking, shared.Ranks = d.ranking(d.ids)
		}
		instance.SharedCaps = []*pb.SharedCap{shared}
	}
	if !hasContracts && instance.SharedCaps == nil && d.IntN(2) == 0 {
		d.AddPlaces(instance, d.IntN(3) == 0)
	}
	for _, doctor := range instance.GetDoctors() {
		d.finishDoctor(doctor, takeSecured)
	}
	return instance
}

// finishDoctor may give a single some ties and a secured place.
func (d *Draw) finishDoctor(doctor *pb.Doctor, takeSecured []string) {
	if len(doctor.GetRanking()) == 0 {
		doctor.Places = nil
		return
	}
	for i := 0; d.Tied && i < len(doctor.GetRanking()); i++ {
		doctor.Ranks = append(doctor.Ranks, 1+d.Int32N(3))
	}
	slices.Sort(doctor.Ranks)
	place := PlacesOf(doctor)[d.IntN(len(doctor.GetRanking()))]
	if place.Contract == "" && slices.Contains(takeSecured, place.Hospital) && d.IntN(6) == 0 && (doctor.Places == nil ||
		doctor.GetPlaces() > 0) {
		doctor.Secured = place.Hospital
	}
}

// addFamiliesAt is AddFamilies for families that rank only some hospitals.
func (d *Draw) addFamiliesAt(instance *pb.Instance, hospitals []string) {
	all := instance.GetHospitals()
	instance.Hospitals = slices.DeleteFunc(slices.Clone(all), func(h *pb.Hospital) bool { return !slices.Contains(hospitals, h.GetId()) })
	d.AddFamilies(instance)
	instance.Hospitals = all
	for _, doctor := range instance.GetDoctors() {
		if len(doctor.GetRanking()) == 0 {
			doctor.Contracts = nil
		}
	}
}
