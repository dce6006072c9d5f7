package synth

import (
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// addPriorities gives one doctor in ten a sibling at their first choice, and one in three a walk zone among their choices.
func (g *generator) addPriorities() {
	const hasNone = -1
	drawn := make([]struct{ sibling, walkZone int32 }, g.Doctors)
	for d := range drawn {
		drawn[d].sibling = hasNone
		drawn[d].walkZone = hasNone
		if g.random.IntN(10) == 0 {
			drawn[d].sibling = 0
		}
		if g.random.IntN(3) == 0 {
			drawn[d].walkZone = g.random.Int32N(int32(g.Choices))
		}
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) {
		for place, hospital := range g.rankingOf(d) {
			at := &pb.TagsAt{Hospital: hospital}
			if drawn[d].sibling == int32(place) {
				at.Tags = append(at.Tags, "sibling")
			}
			if drawn[d].walkZone == int32(place) {
				at.Tags = append(at.Tags, "walk-zone")
			}
			if len(at.GetTags()) > 0 {
				doctor.TagsAt = append(doctor.TagsAt, at)
			}
		}
	})
	g.hospitals.edit(func(_ int, h *pb.Hospital) { h.GetOracle().GetRanked().Priorities = []string{"sibling", "walk-zone"} })
}

// keepTiesTogether ties each hospital's applicants in threes. Every other hospital admits a tie whole, and the rest refuse it.
func (g *generator) keepTiesTogether() {
	g.hospitals.edit(func(h int, hospital *pb.Hospital) {
		ranked := hospital.GetOracle().GetRanked()
		for place := range ranked.GetRanking() {
			ranked.Ranks = append(ranked.Ranks, int32(1+place/3))
		}
		ranked.CutoffTies = []pb.CutoffTies{pb.CutoffTies_CUTOFF_TIES_ADMIT_ALL, pb.CutoffTies_CUTOFF_TIES_REFUSE_ALL}[h%2]
	})
}

// addCategories reserves a quarter of the seats for each of two groups. Those that the second cannot fill go to the first,
// and then to anyone.
func (g *generator) addCategories() {
	tags := [][]string{nil, nil, {"low-income"}, {"low-income", "rural"}, {"rural"}}
	drawn := make([]uint8, g.Doctors)
	for d := range drawn {
		drawn[d] = uint8(g.random.IntN(len(tags)))
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) { doctor.Tags = append(doctor.Tags, tags[drawn[d]]...) })
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		ranked := h.GetOracle().GetRanked()
		quarter := ranked.GetCapacity() / 4
		ranked.Categories = []*pb.Category{
			{Id: "open", Seats: new(ranked.GetCapacity() - 2*quarter)},
			{Id: "low-income", Seats: new(quarter), Tags: []string{"low-income"}, SpareTo: []string{"open"}},
			{Id: "rural", Seats: new(quarter), Tags: []string{"rural"}, SpareTo: []string{"low-income", "open"}},
		}
	})
}

// addCascade gives half the seats to eight categories, one for each mix of three tags among those from state schools. The
// narrowest have too few applicants, and each lends to all the others and then to the open seats.
func (g *generator) addCascade() {
	const reserved = 8
	mixOf := func(bits int) []string {
		tags := []string{"state-school"}
		for bit, tag := range []string{"low-income", "minority", "disability"} {
			if bits>>bit&1 == 1 {
				tags = append(tags, tag)
			}
		}
		return tags
	}
	drawn := make([]uint8, g.Doctors)
	for d := range drawn {
		for bit, oneIn := range []int{2, 3, 30, 2} { // The last says that they are from another kind of school.
			if g.random.IntN(oneIn) == 0 {
				drawn[d] |= 1 << bit
			}
		}
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) {
		if drawn[d] < reserved {
			doctor.Tags = append(doctor.Tags, mixOf(int(drawn[d]))...)
		}
	})
	var ids []string
	for bits := reserved - 1; bits >= 0; bits-- {
		ids = append(ids, strings.Join(mixOf(bits), "+"))
	}
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		ranked := h.GetOracle().GetRanked()
		each := ranked.GetCapacity() / (2 * reserved)
		ranked.Categories = []*pb.Category{{Id: "open", Seats: new(ranked.GetCapacity() - reserved*each)}}
		for bits := range reserved {
			place := reserved - 1 - bits
			spareTo := slices.Concat(ids[:place], ids[place+1:], []string{"open"})
			ranked.Categories = append(ranked.Categories, &pb.Category{Id: ids[place], Seats: new(each), Tags: mixOf(bits), SpareTo: spareTo})
		}
	})
}

// rankOnTerms has each doctor rank their hospitals on the first of some terms, and then their first few on each of the others.
func (g *generator) rankOnTerms(best string, others ...string) {
	const few = 3
	g.doctors.edit(func(_ int, doctor *pb.Doctor) {
		doctor.Contracts = slices.Repeat([]string{best}, len(doctor.GetRanking()))
		favourites := slices.Clone(doctor.GetRanking()[:min(few, len(doctor.GetRanking()))])
		for _, contract := range others {
			doctor.Ranking = append(doctor.Ranking, favourites...)
			doctor.Contracts = append(doctor.Contracts, slices.Repeat([]string{contract}, len(favourites))...)
		}
	})
}

// addContracts makes a third of the seats paying ones.
func (g *generator) addContracts() {
	g.rankOnTerms("funded", "paying")
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		ranked := h.GetOracle().GetRanked()
		third := ranked.GetCapacity() / 3
		ranked.Categories = []*pb.Category{
			{Id: "funded", Seats: new(ranked.GetCapacity() - third), Contracts: []string{"funded"}},
			{Id: "paying", Seats: new(third), Contracts: []string{"paying"}},
		}
	})
}

// addSalaries values each hospital's applicants from 200 down to 100, and has it pay one of three salaries.
func (g *generator) addSalaries() {
	g.rankOnTerms("high", "middle", "low")
	g.hospitals.edit(func(h int, hospital *pb.Hospital) {
		valuation := &pb.Valuation{
			Values: map[string]float64{}, Capacity: seatsOf(hospital), Salaries: map[string]float64{"high": 120, "middle": 100, "low": 80},
		}
		ranking := g.rankedBy(h)
		for place, d := range ranking {
			valuation.Values[g.doctorIDs.at(int(d))] = float64(200_000-100_000*place/len(ranking)) / 1000
		}
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: valuation}}
	})
}
