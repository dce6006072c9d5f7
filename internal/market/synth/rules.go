package synth

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// rules is in the order in which they are added to a market. A rule draws its random numbers at once, and edits each
// message as that is made.
var rules = []struct {
	name string
	add  func(*generator)
}{
	{"caps", (*generator).addCaps},
	{"supervisors", (*generator).addSupervisors},
	{"minimums", (*generator).addMinimums},
	{"crossing", (*generator).addCrossingQuotas},
	{"couples", func(g *generator) { g.addCouples(max(1, g.Doctors*3/100)) }},
	{"all-couples", func(g *generator) { g.addCouples(g.Doctors) }},
	{"families", (*generator).addFamilies},
	{"sizes", (*generator).addSizes},
	{"indifferent", (*generator).makeIndifferent},
	{"priorities", (*generator).addPriorities},
	{"cutoffs", (*generator).keepTiesTogether},
	{"categories", (*generator).addCategories},
	{"cascade", (*generator).addCascade},
	{"contracts", (*generator).addContracts},
	{"salaries", (*generator).addSalaries},
	{"places", (*generator).addPlaces},
	{"reviews", (*generator).makeReviews},
}

// Rules are the values of Config.With.
var Rules = func() (names []string) {
	for _, rule := range rules {
		names = append(names, rule.name)
	}
	return names
}()

// seatsOf returns a pointer to the capacity of a ranked or valuation oracle.
func seatsOf(h *pb.Hospital) *int32 {
	if ranked := h.GetOracle().GetRanked(); ranked != nil {
		return ranked.Capacity
	}
	return h.GetOracle().GetValuation().Capacity
}

const hospitalsPerCap = 5

// underCap returns the first hospital under a cap, and the one after its last.
func (g *generator) underCap(c int) (first, end int) {
	return c * hospitalsPerCap, min((c+1)*hospitalsPerCap, g.Hospitals)
}

// addCaps puts every few hospitals under a cap of four fifths of their seats.
func (g *generator) addCaps() {
	g.caps.length = (g.Hospitals + hospitalsPerCap - 1) / hospitalsPerCap
	g.caps.at = func(c int) *pb.SharedCap {
		shared := &pb.SharedCap{Id: "c" + strconv.Itoa(c)}
		seats := int64(0)
		first, end := g.underCap(c)
		for h := first; h < end; h++ {
			shared.Hospitals = append(shared.Hospitals, g.hospitalIDs.at(h))
			seats += int64(g.seats[h])
		}
		shared.Capacity = new(int32(seats * 4 / 5))
		return shared
	}
}

// addSupervisors adds caps that rank their hospitals' applicants at random, and has the hospitals take that ranking.
func (g *generator) addSupervisors() {
	g.addCaps()
	rankings := make([][]int32, g.caps.length)
	for c := range rankings {
		first, end := g.underCap(c)
		doctors := slices.Clone(g.byHospital[g.start[first]:g.start[end]])
		for i, application := range doctors {
			doctors[i] = g.doctorOf(application)
		}
		slices.SortFunc(doctors, func(a, b int32) int { return strings.Compare(g.doctorIDs.at(int(a)), g.doctorIDs.at(int(b))) })
		doctors = slices.Compact(doctors)
		g.random.Shuffle(len(doctors), func(i, j int) { doctors[i], doctors[j] = doctors[j], doctors[i] })
		rankings[c] = doctors
	}
	g.caps.edit(func(c int, shared *pb.SharedCap) { shared.Ranking = g.doctorIDs.all(rankings[c]) })
	g.hospitals.edit(func(_ int, h *pb.Hospital) { h.GetOracle().GetRanked().Ranking = nil })
}

// addMinimums doubles the seats, so that some hospitals are short of doctors, and has each run only if a third are filled.
func (g *generator) addMinimums() {
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		*seatsOf(h) *= 2
		minimum := (*seatsOf(h) + 2) / 3
		if ranked := h.GetOracle().GetRanked(); ranked != nil {
			ranked.Minimum = minimum
		} else {
			h.GetOracle().GetValuation().Minimum = minimum
		}
	})
}

// addCrossingQuotas allows at most two thirds of the seats to one of two groups, and half to one of four schools.
func (g *generator) addCrossingQuotas() {
	groups := []string{"group-1", "group-2"}
	schools := []string{"school-1", "school-2", "school-3", "school-4"}
	drawn := make([]struct{ group, school uint8 }, g.Doctors)
	for d := range drawn {
		drawn[d].group = uint8(g.random.IntN(len(groups)))
		drawn[d].school = uint8(g.random.IntN(len(schools)))
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) {
		doctor.Tags = append(doctor.Tags, groups[drawn[d].group], schools[drawn[d].school])
	})
	g.hospitals.edit(func(_ int, h *pb.Hospital) {
		seats := *seatsOf(h)
		var quotas []*pb.Quota
		for _, tag := range groups {
			quotas = append(quotas, &pb.Quota{Tag: tag, Max: new((2*seats + 2) / 3)})
		}
		for _, tag := range schools {
			quotas = append(quotas, &pb.Quota{Tag: tag, Max: new((seats + 1) / 2)})
		}
		if ranked := h.GetOracle().GetRanked(); ranked != nil {
			ranked.Quotas = append(ranked.Quotas, quotas...)
		} else {
			valuation := h.GetOracle().GetValuation()
			valuation.Quotas = append(valuation.Quotas, quotas...)
		}
	})
}

// addCouples makes so many couples, or all that it can. A couple ranks some pairs of its members'
// hospitals by the sum of their places, and then each member's first choice alone.
func (g *generator) addCouples(count int) {
	const pairsRanked = 30
	// A pair is a number, whose two digits in this base are places in the members' rankings.
	base := g.Choices
	placesSum := func(pair int) int { return pair/base + pair%base }
	pairsOf := make([][]int, min(count, g.Doctors/2))
	for c := range pairsOf {
		pairs := g.random.Perm(base * base)
		pairsOf[c] = slices.Clone(pairs[:min(len(pairs), pairsRanked)])
		slices.SortStableFunc(pairsOf[c], func(a, b int) int { return cmp.Compare(placesSum(a), placesSum(b)) })
	}

	g.couples.length = len(pairsOf)
	g.couples.at = func(c int) *pb.Couple {
		first := g.rankingOf(2 * c)
		second := g.rankingOf(2*c + 1)
		couple := &pb.Couple{Doctors: []string{g.doctorIDs.at(2 * c), g.doctorIDs.at(2*c + 1)}}
		rank := func(hospitals ...string) {
			couple.Ranking = append(couple.Ranking, &pb.HospitalPair{Hospitals: hospitals})
		}
		for _, pair := range pairsOf[c] {
			rank(first[pair/base], second[pair%base])
		}
		rank(first[0], "")
		rank("", second[0])
		return couple
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) {
		if d < 2*len(pairsOf) {
			doctor.Ranking = nil
		}
	})
}

// addFamilies joins nine doctors in a hundred in threes. All go to one of the first member's choices, or to none.
func (g *generator) addFamilies() {
	const size = 3
	count := min(max(1, g.Doctors*3/100), g.Doctors/size)
	g.couples.length = count
	g.couples.at = func(c int) *pb.Couple {
		family := &pb.Couple{}
		for member := range size {
			family.Doctors = append(family.Doctors, g.doctorIDs.at(size*c+member))
		}
		for _, h := range g.rankingOf(size * c) {
			family.Ranking = append(family.Ranking, &pb.HospitalPair{Hospitals: slices.Repeat([]string{h}, size)})
		}
		return family
	}
	g.doctors.edit(func(d int, doctor *pb.Doctor) {
		if d < size*count {
			doctor.Ranking = nil
		}
	})
	// A hospital ranks only those who chose it, so it must accept the other members unlisted.
	g.hospitals.edit(func(_ int, hospital *pb.Hospital) {
		if ranked := hospital.GetOracle().GetRanked(); ranked != nil {
			ranked.AcceptUnlisted = true
		}
	})
}

// addSizes makes each doctor a team of one to five, and gives a hospital three places for each seat that it
// had. A team is worth its size, times a little more the higher it was ranked, so a hospital packs tightly.
func (g *generator) addSizes() {
	sizes := make([]uint8, g.Doctors)
	for d := range sizes {
		sizes[d] = uint8(1 + g.random.IntN(5))
	}
	g.hospitals.edit(func(h int, hospital *pb.Hospital) {
		valuation := &pb.Valuation{
			Values: map[string]float64{},
			Budget: &pb.Budget{Limit: new(3 * float64(g.seats[h])), Costs: map[string]float64{}},
		}
		ranking := g.rankedBy(h)
		for place, d := range ranking {
			id := g.doctorIDs.at(int(d))
			valuation.Values[id] = float64(sizes[d]) * float64(2*len(ranking)-place)
			valuation.Budget.Costs[id] = float64(sizes[d])
		}
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: valuation}}
	})
}

// makeIndifferent leaves preferences to the doctors alone, who keep five choices. It adds a third to the seats,
// and keeps each hospital's quotas and minimum.
func (g *generator) makeIndifferent() {
	const choices = 5
	g.hospitals.edit(func(_ int, hospital *pb.Hospital) {
		seats := *seatsOf(hospital)
		indifferent := &pb.Ranked{Capacity: new(seats + seats/3), AcceptUnlisted: true}
		if ranked := hospital.GetOracle().GetRanked(); ranked != nil {
			indifferent.Quotas = ranked.GetQuotas()
			indifferent.Minimum = ranked.GetMinimum()
		} else {
			valuation := hospital.GetOracle().GetValuation()
			indifferent.Quotas = valuation.GetQuotas()
			indifferent.Minimum = valuation.GetMinimum()
		}
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: indifferent}}
	})
	g.doctors.edit(func(_ int, doctor *pb.Doctor) {
		doctor.Ranking = doctor.GetRanking()[:min(len(doctor.GetRanking()), choices)]
	})
}
