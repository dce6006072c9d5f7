package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// generator draws all of a market's random numbers at once, and keeps them as numbers. The order of the draws fixes
// the market that a seed gives.
type generator struct {
	Config
	Invented
	random                 *rand.Rand
	doctorIDs, hospitalIDs ids

	seats   []int32 // by hospital
	tagSets []uint8 // by doctor

	// These are by application, of which doctor d makes those from d*Choices on, best first.
	hospitalOf []int32
	merits     []float64 // as that hospital sees them
	costs      []uint8   // under a budget
	// Hospital h's applications are byHospital[start[h]:start[h+1]], in the order of the doctors.
	start, byHospital []int32
}

func newGenerator(c Config) *generator {
	g := &generator{
		Config:      c,
		random:      rand.New(rand.NewPCG(c.Seed, 0)), //nolint:gosec // must be reproducible
		doctorIDs:   newIDs("d", c.Doctors),
		hospitalIDs: newIDs("h", c.Hospitals),
	}
	quality, appeal := g.drawHospitals()
	g.drawDoctors(quality, appeal)
	g.groupByHospital()
	if c.Oracle == "budget" {
		g.costs = make([]uint8, len(g.hospitalOf))
		for _, application := range g.byHospital {
			g.costs[application] = uint8(1 + g.random.IntN(4))
		}
	}
	g.doctors = list[*pb.Doctor]{c.Doctors, g.doctor}
	g.hospitals = list[*pb.Hospital]{c.Hospitals, g.hospital}
	g.Entries = 2 * len(g.hospitalOf)
	return g
}

// drawHospitals draws the seats. It returns each hospital's quality, and the running total of their appeal,
// which is how likely each is to be ranked: in proportion to its seats, and more for a higher quality.
func (g *generator) drawHospitals() (quality, appeal []float64) {
	g.seats = make([]int32, g.Hospitals)
	quality = make([]float64, g.Hospitals)
	appeal = make([]float64, g.Hospitals)
	total := 0.0
	for h := range g.Hospitals {
		quality[h] = g.random.NormFloat64()
		varied := int32(max(1, 0.9*float64(g.Doctors)/float64(g.Hospitals)*(0.5+g.random.Float64())))
		g.seats[h] = cmp.Or(int32(g.Seats), varied)
		total += float64(g.seats[h]) * math.Exp(quality[h]/2)
		appeal[h] = total
	}
	return quality, appeal
}

func (g *generator) drawDoctors(quality, appeal []float64) {
	type choice struct {
		hospital      int32
		liking, merit float64
	}
	g.tagSets = make([]uint8, g.Doctors)
	g.hospitalOf = make([]int32, 0, g.Doctors*g.Choices)
	g.merits = make([]float64, 0, g.Doctors*g.Choices)
	var choices []choice
	for d := range g.Doctors {
		if sets := tagSets[g.Oracle]; sets != nil {
			g.tagSets[d] = uint8(g.random.IntN(len(sets)))
		}
		merit := g.random.NormFloat64()
		choices = choices[:0]
		for _, h := range g.pick(appeal) {
			liking := quality[h] + g.noise()
			choices = append(choices, choice{int32(h), liking, merit + g.noise()})
		}
		slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(b.liking, a.liking) })
		for _, c := range choices {
			g.hospitalOf = append(g.hospitalOf, c.hospital)
			g.merits = append(g.merits, c.merit)
		}
	}
}

func (g *generator) noise() float64 {
	if g.Shape == "alike" {
		return 0
	}
	return g.random.NormFloat64()
}

// pick draws a doctor's hospitals by their cumulative appeal.
func (g *generator) pick(appeal []float64) []int {
	if 2*g.Choices > g.Hospitals {
		return g.random.Perm(g.Hospitals)[:g.Choices]
	}
	picks := make([]int, 0, g.Choices)
	for len(picks) < g.Choices {
		if h, _ := slices.BinarySearch(appeal, g.random.Float64()*appeal[len(appeal)-1]); !slices.Contains(picks, h) {
			picks = append(picks, h)
		}
	}
	return picks
}

func (g *generator) groupByHospital() {
	g.start = make([]int32, g.Hospitals+1)
	for _, h := range g.hospitalOf {
		g.start[h+1]++
	}
	for h := range g.Hospitals {
		g.start[h+1] += g.start[h]
	}
	g.byHospital = make([]int32, len(g.hospitalOf))
	next := slices.Clone(g.start)
	for application, h := range g.hospitalOf {
		g.byHospital[next[h]] = int32(application)
		next[h]++
	}
}

var nestedTags = [][]string{nil, {"south"}, {"south"}, {"north"}, {"north", "remote"}}

// tagSets is what a doctor's tags are drawn from, by oracle: rural and veteran, which overlap, or north, south and
// the remote part of north, which nest.
var tagSets = map[string][][]string{
	"reserves": {nil, nil, nil, nil, {"rural"}, {"rural"}, {"veteran"}, {"rural", "veteran"}},
	"quotas":   nestedTags,
	"groups":   nestedTags,
}

func (g *generator) rankingOf(d int) []string {
	return g.hospitalIDs.all(g.hospitalOf[d*g.Choices : (d+1)*g.Choices])
}

func (g *generator) doctor(d int) *pb.Doctor {
	doctor := &pb.Doctor{Id: g.doctorIDs.at(d), Ranking: g.rankingOf(d)}
	if sets := tagSets[g.Oracle]; sets != nil {
		doctor.Tags = slices.Clone(sets[g.tagSets[d]])
	}
	return doctor
}

func (g *generator) applicationsTo(h int) []int32 { return g.byHospital[g.start[h]:g.start[h+1]] }

func (g *generator) doctorOf(application int32) int32 { return application / int32(g.Choices) }

// rankedBy returns a hospital's applicants, best first.
func (g *generator) rankedBy(h int) []int32 {
	type applicant struct {
		doctor int32
		merit  float64
	}
	applicants := make([]applicant, len(g.applicationsTo(h)))
	for i, application := range g.applicationsTo(h) {
		applicants[i] = applicant{g.doctorOf(application), g.merits[application]}
	}
	slices.SortFunc(applicants, func(a, b applicant) int {
		return cmp.Or(cmp.Compare(b.merit, a.merit), cmp.Compare(a.doctor, b.doctor))
	})
	doctors := make([]int32, len(applicants))
	for i, a := range applicants {
		doctors[i] = a.doctor
	}
	return doctors
}

func (g *generator) hospital(h int) *pb.Hospital {
	hospital := &pb.Hospital{Id: g.hospitalIDs.at(h), Oracle: &pb.Oracle{}}
	if g.Oracle == "groups" || g.Oracle == "budget" {
		hospital.Oracle.Kind = &pb.Oracle_Valuation{Valuation: g.valuation(h)}
	} else {
		hospital.Oracle.Kind = &pb.Oracle_Ranked{Ranked: g.ranked(h)}
	}
	return hospital
}

func (g *generator) ranked(h int) *pb.Ranked {
	part := func(divisor int32) *int32 { return new((g.seats[h] + divisor - 1) / divisor) }
	ranked := &pb.Ranked{Capacity: new(g.seats[h]), Ranking: g.doctorIDs.all(g.rankedBy(h))}
	switch g.Oracle {
	case "reserves":
		ranked.Reserves = []*pb.Reserve{{Tag: "rural", Seats: part(3)}, {Tag: "veteran", Seats: part(4)}}
	case "quotas":
		ranked.Quotas = []*pb.Quota{{Tag: "north", Max: part(2)}, {Tag: "south", Max: part(2)}, {Tag: "remote", Max: part(6)}}
	}
	return ranked
}

func (g *generator) valuation(h int) *pb.Valuation {
	// byDoctor returns a number for each applicant, by id.
	byDoctor := func(numberOf func(application int32) float64) map[string]float64 {
		numbers := make(map[string]float64, len(g.applicationsTo(h)))
		for _, application := range g.applicationsTo(h) {
			numbers[g.doctorIDs.at(int(g.doctorOf(application)))] = numberOf(application)
		}
		return numbers
	}
	valuation := &pb.Valuation{Capacity: new(g.seats[h])}
	valuation.Values = byDoctor(func(application int32) float64 { return math.Round(1000*(10+g.merits[application])) / 1000 })
	if g.Oracle == "budget" {
		costs := byDoctor(func(application int32) float64 { return float64(g.costs[application]) })
		valuation.Budget = &pb.Budget{Limit: new(2 * float64(g.seats[h])), Costs: costs}
		return valuation
	}
	valuation.Groups = []*pb.Group{
		{Tag: "north", Marginals: []float64{2, 1, 0.5}},
		{Tag: "south", Marginals: []float64{2, 1}},
		{Tag: "remote", Marginals: []float64{1}},
	}
	return valuation
}
