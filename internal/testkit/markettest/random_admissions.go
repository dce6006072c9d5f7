package markettest

import (
	"fmt"
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Prioritised is a ranking with priorities.
func Prioritised(d *Draw) *pb.Oracle {
	o := Plain(d)
	o.GetRanked().Priorities = d.some([]string{"near", "p", "a"}, 0.6)
	return o
}

// KeepsTies admits or refuses a tie whole.
func KeepsTies(d *Draw) *pb.Oracle {
	o := Prioritised(d)
	o.GetRanked().CutoffTies = pb.CutoffTies(1 + d.IntN(2))
	return o
}

// Categories has up to four, which may lend seats and have orders of their own.
func Categories(d *Draw) *pb.Oracle {
	o := Prioritised(d)
	r := o.GetRanked()
	r.Capacity = nil
	ids := []string{"c0", "c1", "c2", "c3"}[:1+d.IntN(4)]
	for i, id := range ids {
		category := &pb.Category{Id: id, Seats: new(d.Int32N(3)), Tags: d.some([]string{"near", "a", "q"}, 0.3)}
		category.SpareTo = d.some(slices.Concat(ids[:i], ids[i+1:]), 0.4)
		if d.IntN(4) == 0 {
			category.Ranking, category.Ranks = d.ranking(d.ids)
		}
		if d.IntN(4) == 0 {
			category.Priorities = d.some([]string{"near", "b"}, 0.7)
		}
		r.Categories = append(r.Categories, category)
	}
	return o
}

// Contracts has categories that offer several terms.
func Contracts(d *Draw) *pb.Oracle {
	o := Categories(d)
	for _, category := range o.GetRanked().GetCategories() {
		category.Contracts = d.some([]string{"", "long"}, 0.7)
	}
	return o
}

// Salaries has concave groups, and pays two salaries.
func Salaries(d *Draw) *pb.Oracle {
	o := Groups(d)
	o.GetValuation().Salaries = map[string]float64{"low": d.number(0, 0.5), "high": d.number(0.5, 1.5)}
	return o
}

// contractsOf returns the terms that a hospital offers, sorted, with "" for the plain place.
func contractsOf(h *pb.Hospital) []string {
	offered := slices.Collect(maps.Keys(h.GetOracle().GetValuation().GetSalaries()))
	for _, category := range h.GetOracle().GetRanked().GetCategories() {
		offered = append(offered, category.GetContracts()...)
		if len(category.GetContracts()) == 0 {
			offered = append(offered, "")
		}
	}
	if len(offered) == 0 {
		return []string{""}
	}
	return slices.Compact(slices.Sorted(slices.Values(offered)))
}

// AdmissionsMarket draws a market whose doctors have no ties, and may have tickets and the tag "near" at one hospital.
func (d *Draw) AdmissionsMarket(doctors int, makers ...Maker) *pb.Instance {
	instance := d.Market(doctors, makers...)
	var places []Place
	for _, h := range instance.GetHospitals() {
		for _, contract := range contractsOf(h) {
			places = append(places, Place{h.GetId(), contract})
		}
	}
	for _, doctor := range instance.GetDoctors() {
		doctor.Ranking = nil
		doctor.Ranks = nil
		for _, i := range d.Perm(len(places))[:1+d.IntN(3)] {
			doctor.Ranking = append(doctor.Ranking, places[i].Hospital)
			doctor.Contracts = append(doctor.Contracts, places[i].Contract)
		}
		if slices.Max(doctor.GetContracts()) == "" {
			doctor.Contracts = nil
		}
		doctor.TagsAt = []*pb.TagsAt{{Hospital: fmt.Sprint("h", d.IntN(3)), Tags: []string{"near"}}}
		if d.IntN(3) == 0 {
			doctor.Tickets = new(1 + d.Int32N(4))
		}
	}
	return instance
}

// Admissions is the makers that AdmissionsMarket takes.
var Admissions = []Maker{Prioritised, KeepsTies, Categories, Categories, Contracts, Contracts, Salaries}
