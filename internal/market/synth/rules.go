package synth

import (
	"cmp"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Rules are the values of Config.With, each of which is added to a market once it is made.
var Rules = []string{"caps", "supervisors", "minimums", "crossing", "couples", "sizes", "indifferent"}

func (g generator) addRule(name string, instance *pb.Instance) {
	switch name {
	case "caps":
		g.addCaps(instance)
	case "supervisors":
		g.addCaps(instance)
		g.rankByCaps(instance)
	case "minimums":
		g.addMinimums(instance)
	case "crossing":
		g.addCrossingQuotas(instance)
	case "couples":
		g.addCouples(instance)
	case "sizes":
		g.addSizes(instance)
	case "indifferent":
		g.makeIndifferent(instance)
	}
}

// seatsOf returns a pointer to the capacity of a ranked or valuation oracle.
func seatsOf(h *pb.Hospital) *int32 {
	if ranked := h.GetOracle().GetRanked(); ranked != nil {
		return ranked.Capacity
	}
	return h.GetOracle().GetValuation().Capacity
}

// addCaps puts every five hospitals under a cap of four fifths of their seats.
func (generator) addCaps(instance *pb.Instance) {
	for region := range slices.Chunk(instance.GetHospitals(), 5) {
		shared := &pb.SharedCap{Id: "c" + strconv.Itoa(len(instance.GetSharedCaps()))}
		seats := int64(0)
		for _, h := range region {
			shared.Hospitals = append(shared.Hospitals, h.GetId())
			seats += int64(*seatsOf(h))
		}
		shared.Capacity = new(int32(seats * 4 / 5))
		instance.SharedCaps = append(instance.SharedCaps, shared)
	}
}

// rankByCaps has each cap rank its hospitals' applicants at random, and the hospitals take that ranking.
func (g generator) rankByCaps(instance *pb.Instance) {
	hospitals := instance.GetHospitals()
	for _, shared := range instance.GetSharedCaps() {
		for _, h := range hospitals[:len(shared.GetHospitals())] {
			ranked := h.GetOracle().GetRanked()
			shared.Ranking = append(shared.Ranking, ranked.GetRanking()...)
			ranked.Ranking = nil
		}
		hospitals = hospitals[len(shared.GetHospitals()):]
		slices.Sort(shared.Ranking)
		shared.Ranking = slices.Compact(shared.Ranking)
		g.shuffle(shared.Ranking)
	}
}

func (g generator) shuffle(ids []string) {
	g.random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
}

// addMinimums doubles the seats, so that some hospitals are short of doctors, and has each run only if a third are filled.
func (generator) addMinimums(instance *pb.Instance) {
	for _, h := range instance.GetHospitals() {
		*seatsOf(h) *= 2
		minimum := (*seatsOf(h) + 2) / 3
		if ranked := h.GetOracle().GetRanked(); ranked != nil {
			ranked.Minimum = minimum
		} else {
			h.GetOracle().GetValuation().Minimum = minimum
		}
	}
}

// addCrossingQuotas allows at most two thirds of the seats to one of two groups, and half to one of four schools.
func (g generator) addCrossingQuotas(instance *pb.Instance) {
	groups := []string{"group-1", "group-2"}
	schools := []string{"school-1", "school-2", "school-3", "school-4"}
	for _, d := range instance.GetDoctors() {
		d.Tags = append(slices.Clone(d.GetTags()), groups[g.random.IntN(len(groups))], schools[g.random.IntN(len(schools))])
	}
	for _, h := range instance.GetHospitals() {
		var quotas []*pb.Quota
		for _, tag := range groups {
			quotas = append(quotas, &pb.Quota{Tag: tag, Max: new((2**seatsOf(h) + 2) / 3)})
		}
		for _, tag := range schools {
			quotas = append(quotas, &pb.Quota{Tag: tag, Max: new((*seatsOf(h) + 1) / 2)})
		}
		if ranked := h.GetOracle().GetRanked(); ranked != nil {
			ranked.Quotas = append(ranked.Quotas, quotas...)
		} else {
			valuation := h.GetOracle().GetValuation()
			valuation.Quotas = append(valuation.Quotas, quotas...)
		}
	}
}

// addCouples joins six doctors in a hundred, and at least two. A couple ranks some pairs of its members'
// hospitals by the sum of their places, and then each member's first choice alone.
func (g generator) addCouples(instance *pb.Instance) {
	const pairsRanked = 30
	doctors := instance.GetDoctors()
	couples := min(max(1, len(doctors)*3/100), len(doctors)/2)
	for members := range slices.Chunk(doctors[:2*couples], 2) {
		first := members[0].GetRanking()
		second := members[1].GetRanking()
		pairs := g.random.Perm(len(first) * len(second))
		pairs = pairs[:min(len(pairs), pairsRanked)]
		placesSum := func(pair int) int { return pair/len(second) + pair%len(second) }
		slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(placesSum(a), placesSum(b)) })

		couple := &pb.Couple{Doctors: []string{members[0].GetId(), members[1].GetId()}}
		rank := func(hospitals ...string) {
			couple.Ranking = append(couple.Ranking, &pb.HospitalPair{Hospitals: hospitals})
		}
		for _, pair := range pairs {
			rank(first[pair/len(second)], second[pair%len(second)])
		}
		rank(first[0], "")
		rank("", second[0])
		members[0].Ranking = nil
		members[1].Ranking = nil
		instance.Couples = append(instance.Couples, couple)
	}
}

// addSizes makes each doctor a team of one to five, and gives a hospital three places for each seat that it
// had. A team is worth its size, times a little more the higher it was ranked, so a hospital packs tightly.
func (g generator) addSizes(instance *pb.Instance) {
	sizes := make(map[string]float64, len(instance.GetDoctors()))
	for _, d := range instance.GetDoctors() {
		sizes[d.GetId()] = float64(1 + g.random.IntN(5))
	}
	for _, h := range instance.GetHospitals() {
		ranked := h.GetOracle().GetRanked()
		valuation := &pb.Valuation{
			Values: map[string]float64{},
			Budget: &pb.Budget{Limit: new(3 * float64(ranked.GetCapacity())), Costs: map[string]float64{}},
		}
		for place, id := range ranked.GetRanking() {
			valuation.Values[id] = sizes[id] * float64(2*len(ranked.GetRanking())-place)
			valuation.Budget.Costs[id] = sizes[id]
		}
		h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: valuation}}
	}
}

// makeIndifferent leaves preferences to the doctors alone, who keep five choices. It adds a third to the seats.
func (generator) makeIndifferent(instance *pb.Instance) {
	const choices = 5
	for _, h := range instance.GetHospitals() {
		seats := *seatsOf(h)
		indifferent := &pb.Ranked{Capacity: new(seats + seats/3), AcceptUnlisted: true, Quotas: h.GetOracle().GetRanked().GetQuotas()}
		h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: indifferent}}
	}
	for _, d := range instance.GetDoctors() {
		d.Ranking = d.GetRanking()[:min(len(d.GetRanking()), choices)]
	}
}
