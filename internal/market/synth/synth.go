// Package synth invents seeded markets, for trying matchd out and for measuring it.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Config describes a market.
type Config struct {
	Doctors   int
	Hospitals int // default: 2 for every 15 doctors
	Choices   int // in each doctor's ranking; default 12
	Seats     int // of every hospital; by default they vary, and sum to about nine tenths of the doctors
	Oracle    string
	Shape     string
	With      []string // of Rules
	Seed      uint64
}

// Oracles are the values of Config.Oracle, the default first: a plain ranking, or that with two
// overlapping reserves or with nested quotas, or a valuation with concave groups or with a budget.
var Oracles = []string{"ranked", "reserves", "quotas", "groups", "budget"}

// Shapes are the values of Config.Shape, the default first. In "national", popularity and merit are
// shared but noisy. In "alike" everyone ranks the same. In "chain" each round moves one doctor.
var Shapes = []string{"national", "alike", "chain"}

// Market returns the market that a config describes.
func Market(c Config) (*pb.Instance, error) {
	c.Oracle = cmp.Or(c.Oracle, Oracles[0])
	c.Shape = cmp.Or(c.Shape, Shapes[0])
	switch {
	case !slices.Contains(Oracles, c.Oracle):
		return nil, fmt.Errorf("unknown oracle %q; use one of %v", c.Oracle, Oracles)
	case !slices.Contains(Shapes, c.Shape):
		return nil, fmt.Errorf("unknown shape %q; use one of %v", c.Shape, Shapes)
	case min(c.Doctors, c.Hospitals, c.Choices, c.Seats) < 0 || max(c.Doctors, c.Hospitals, c.Seats) > 100_000_000:
		return nil, errors.New("doctors, hospitals, choices and seats must be from 0 to 100,000,000")
	case c.Shape == "chain" && len(c.With) > 0:
		return nil, errors.New("the shape chain takes no rules")
	case c.Shape == "chain":
		return chain(c.Doctors), nil
	}
	if err := checkRules(c); err != nil {
		return nil, err
	}
	c.Hospitals = cmp.Or(c.Hospitals, max(2, c.Doctors*2/15))
	c.Choices = min(cmp.Or(c.Choices, 12), c.Hospitals)
	g := generator{Config: c, random: rand.New(rand.NewPCG(c.Seed, 0))} //nolint:gosec // must be reproducible
	instance := g.market()
	for _, rule := range Rules {
		if slices.Contains(c.With, rule) {
			g.addRule(rule, instance)
		}
	}
	return instance, nil
}

func checkRules(c Config) error {
	has := func(rule string) bool { return slices.Contains(c.With, rule) }
	for _, rule := range c.With {
		if !slices.Contains(Rules, rule) {
			return fmt.Errorf("unknown rule %q; use any of %v", rule, Rules)
		}
	}
	switch {
	case has("caps") && has("supervisors"), has("couples") && (has("caps") || has("supervisors")):
		return errors.New("caps, supervisors and couples do not combine with each other")
	case has("supervisors") && (c.Oracle == "groups" || c.Oracle == "budget"):
		return errors.New("supervisors need an oracle that ranks")
	case has("sizes") && (c.Oracle != "ranked" || has("supervisors") || has("minimums") || has("crossing")):
		return errors.New("sizes take the place of a hospital's other rules, so they combine only with caps and couples")
	default:
		return nil
	}
}

type generator struct {
	Config
	random *rand.Rand
}

// scored is a doctor or a hospital as the other side sees them.
type scored struct {
	id    string
	score float64
}

func bestFirst(list []scored) []string {
	slices.SortStableFunc(list, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	ids := make([]string, len(list))
	for i, s := range list {
		ids[i] = s.id
	}
	return ids
}

func (g generator) noise() float64 {
	if g.Shape == "alike" {
		return 0
	}
	return g.random.NormFloat64()
}

func (g generator) market() *pb.Instance {
	hospitals := make([]scored, g.Hospitals)
	seats := make([]int32, g.Hospitals)
	appeal := make([]float64, g.Hospitals)
	total := 0.0
	for h := range hospitals {
		hospitals[h] = scored{"h" + strconv.Itoa(h), g.random.NormFloat64()}
		seats[h] = int32(max(1, 0.9*float64(g.Doctors)/float64(g.Hospitals)*(0.5+g.random.Float64())))
		seats[h] = cmp.Or(int32(g.Seats), seats[h])
		total += float64(seats[h]) * math.Exp(hospitals[h].score/2)
		appeal[h] = total
	}
	instance := &pb.Instance{}
	applicants := make([][]scored, g.Hospitals)
	for d := range g.Doctors {
		doctor := &pb.Doctor{Id: "d" + strconv.Itoa(d), Tags: g.tags()}
		merit := g.random.NormFloat64()
		var ranking []scored
		for _, h := range g.pick(appeal) {
			ranking = append(ranking, scored{hospitals[h].id, hospitals[h].score + g.noise()})
			applicants[h] = append(applicants[h], scored{doctor.GetId(), merit + g.noise()})
		}
		doctor.Ranking = bestFirst(ranking)
		instance.Doctors = append(instance.Doctors, doctor)
	}
	for h, hospital := range hospitals {
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: hospital.id, Oracle: g.oracle(seats[h], applicants[h])})
	}
	return instance
}

// pick draws a doctor's hospitals by their cumulative appeal.
func (g generator) pick(appeal []float64) []int {
	if 2*g.Choices > g.Hospitals {
		return g.random.Perm(g.Hospitals)[:g.Choices]
	}
	var picks []int
	for len(picks) < g.Choices {
		if h, _ := slices.BinarySearch(appeal, g.random.Float64()*appeal[len(appeal)-1]); !slices.Contains(picks, h) {
			picks = append(picks, h)
		}
	}
	return picks
}

// tags gives rural and veteran, which overlap, or north, south and the remote part of north, which nest.
func (g generator) tags() []string {
	switch g.Oracle {
	case "reserves":
		return [][]string{nil, nil, nil, nil, {"rural"}, {"rural"}, {"veteran"}, {"rural", "veteran"}}[g.random.IntN(8)]
	case "quotas", "groups":
		return [][]string{nil, {"south"}, {"south"}, {"north"}, {"north", "remote"}}[g.random.IntN(5)]
	default:
		return nil
	}
}

func (g generator) oracle(seats int32, applicants []scored) *pb.Oracle {
	part := func(divisor int32) *int32 { return new((seats + divisor - 1) / divisor) }
	if g.Oracle != "groups" && g.Oracle != "budget" {
		ranked := &pb.Ranked{Capacity: &seats, Ranking: bestFirst(applicants)}
		switch g.Oracle {
		case "reserves":
			ranked.Reserves = []*pb.Reserve{{Tag: "rural", Seats: part(3)}, {Tag: "veteran", Seats: part(4)}}
		case "quotas":
			ranked.Quotas = []*pb.Quota{{Tag: "north", Max: part(2)}, {Tag: "south", Max: part(2)}, {Tag: "remote", Max: part(6)}}
		}
		return &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}
	}
	valuation := &pb.Valuation{Capacity: &seats, Values: make(map[string]float64, len(applicants))}
	for _, a := range applicants {
		valuation.Values[a.id] = math.Round(1000*(10+a.score)) / 1000
	}
	if g.Oracle == "groups" {
		valuation.Groups = []*pb.Group{
			{Tag: "north", Marginals: []float64{2, 1, 0.5}},
			{Tag: "south", Marginals: []float64{2, 1}},
			{Tag: "remote", Marginals: []float64{1}},
		}
	} else {
		valuation.Budget = &pb.Budget{Limit: new(2 * float64(seats)), Costs: make(map[string]float64, len(applicants))}
		for _, a := range applicants {
			valuation.Budget.Costs[a.id] = float64(1 + g.random.IntN(4))
		}
	}
	return &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: valuation}}
}

// chain has doctor i hold hospital i-1 until doctor i-1, whom it prefers, is pushed down to it.
func chain(n int) *pb.Instance {
	instance := &pb.Instance{}
	name := func(prefix string, i int) string { return prefix + strconv.Itoa(i) }
	for i := range n {
		doctor := &pb.Doctor{Id: name("d", i), Ranking: []string{name("h", i-1), name("h", i)}}
		if i == 0 {
			doctor.Ranking = doctor.Ranking[1:]
		}
		ranked := &pb.Ranked{Capacity: new(int32(1)), Ranking: []string{name("d", i), name("d", i+1)}}
		if i == n-1 {
			ranked.Ranking = ranked.Ranking[:1]
		}
		instance.Doctors = append(instance.Doctors, doctor)
		oracle := &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: ranked}}
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: name("h", i), Oracle: oracle})
	}
	return instance
}
