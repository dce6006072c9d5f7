package markettest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Draw draws small markets.
type Draw struct {
	*rand.Rand
	// Tied gives rankings ties and makes numbers coarse. Otherwise no two feasible sets are likely to tie.
	Tied bool
	ids  []string
}

// NewDraw returns the draw of a seed.
func NewDraw(seed int, tied bool) *Draw {
	return &Draw{Rand: rand.New(rand.NewPCG(uint64(seed), 7)), Tied: tied} //nolint:gosec // must be reproducible
}

// Maker makes an oracle of some class.
type Maker func(*Draw) *pb.Oracle

// The classes of oracle.
var (
	Valuations    = []Maker{Groups, Positions, Forest}
	Substitutable = append([]Maker{Plain, Reserves, Quotas}, Valuations...)
	Unproven      = []Maker{Budget, Coverage, Conflicts, CrossingQuotas, Everything}
)

// Market draws doctors and three hospitals, each by one of the makers. The tags a, b and a1 are
// laminar; p and q cross them and each other.
func (d *Draw) Market(doctors int, makers ...Maker) *pb.Instance {
	instance := &pb.Instance{}
	hospitals := []string{"h0", "h1", "h2"}
	d.ids = nil
	for i := range doctors {
		doctor := &pb.Doctor{Id: fmt.Sprint("d", i), Tags: slices.Clone([][]string{nil, {"a"}, {"a", "a1"}, {"b"}}[d.IntN(4)])}
		doctor.Tags = append(doctor.Tags, d.some([]string{"p", "q"}, 0.5)...)
		doctor.Ranking, doctor.Ranks = d.ranking(hospitals)
		instance.Doctors = append(instance.Doctors, doctor)
		d.ids = append(d.ids, doctor.GetId())
	}
	for _, id := range hospitals {
		instance.Hospitals = append(instance.Hospitals, &pb.Hospital{Id: id, Oracle: makers[d.IntN(len(makers))](d)})
	}
	return instance
}

// some returns each id with the given chance, shuffled.
func (d *Draw) some(ids []string, chance float64) (kept []string) {
	for _, i := range d.Perm(len(ids)) {
		if d.Float64() < chance {
			kept = append(kept, ids[i])
		}
	}
	return kept
}

func (d *Draw) ranking(ids []string) (ranking []string, ranks []int32) {
	ranking = d.some(ids, 0.85)
	for i := 0; d.Tied && i < len(ranking); i++ {
		ranks = append(ranks, 1+d.Int32N(3))
	}
	slices.Sort(ranks)
	return ranking, ranks
}

func (d *Draw) number(low, high float64) float64 {
	steps := 1e5
	if d.Tied {
		steps = 2
	}
	return low + float64(d.IntN(int((high-low)*steps)+1))/steps
}

// Numbers gives most doctors of the last market a number.
func (d *Draw) Numbers(low, high float64) map[string]float64 {
	numbers := map[string]float64{}
	for _, id := range d.some(d.ids, 0.85) {
		numbers[id] = d.number(low, high)
	}
	return numbers
}

func (d *Draw) quotas(tags ...string) (quotas []*pb.Quota) {
	for _, tag := range d.some(tags, 0.7) {
		quotas = append(quotas, &pb.Quota{Tag: tag, Max: new(d.Int32N(3))})
	}
	return quotas
}

func (d *Draw) reserves(tags ...string) (reserves []*pb.Reserve) {
	for _, tag := range d.some(tags, 0.8) {
		reserves = append(reserves, &pb.Reserve{Tag: tag, Seats: new(d.Int32N(3))})
	}
	return reserves
}

func (d *Draw) groups(tags ...string) (groups []*pb.Group) {
	for _, tag := range d.some(tags, 0.8) {
		second := d.number(0, 1)
		groups = append(groups, &pb.Group{Tag: tag, Marginals: []float64{second + d.number(0, 1), second}})
	}
	return groups
}

func (d *Draw) ranked(quotas []*pb.Quota, reserves []*pb.Reserve) *pb.Oracle {
	r := &pb.Ranked{Capacity: new(d.Int32N(5)), AcceptUnlisted: d.Tied && d.IntN(3) == 0, Quotas: quotas, Reserves: reserves}
	r.Ranking, r.Ranks = d.ranking(d.ids)
	return &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: r}}
}

func (d *Draw) valued(v *pb.Valuation) *pb.Oracle {
	v.Values = d.Numbers(-1, 2)
	if d.IntN(4) > 0 {
		v.Capacity = new(d.Int32N(5))
	}
	for _, id := range d.ids {
		if _, valued := v.GetValues()[id]; !valued && !d.Tied && len(v.GetPositions()) > 0 {
			v.Values[id] = d.number(-1, 0) // or, out of a position, they would add exactly nothing
		}
	}
	return &pb.Oracle{Kind: &pb.Oracle_Valuation{Valuation: v}}
}

// Plain is a ranking with a capacity.
func Plain(d *Draw) *pb.Oracle { return d.ranked(nil, nil) }

// Reserves has overlapping reserves.
func Reserves(d *Draw) *pb.Oracle { return d.ranked(nil, d.reserves("a", "p", "p", "q")) }

// Quotas has laminar quotas and reserves.
func Quotas(d *Draw) *pb.Oracle { return d.ranked(d.quotas("a", "b", "a1"), d.reserves("a1", "b")) }

// CrossingQuotas has quotas and reserves that cross.
func CrossingQuotas(d *Draw) *pb.Oracle {
	return d.ranked(d.quotas("a", "p", "q"), d.reserves("b", "p"))
}

// Groups has laminar concave groups and quotas.
func Groups(d *Draw) *pb.Oracle {
	return d.valued(&pb.Valuation{Groups: d.groups("a", "a", "b", "a1"), Quotas: d.quotas("a", "b", "a1")})
}

// Positions has up to four positions.
func Positions(d *Draw) *pb.Oracle {
	v := &pb.Valuation{}
	for range 1 + d.IntN(4) {
		v.Positions = append(v.Positions, &pb.Position{Values: d.Numbers(0, 2)})
	}
	return d.valued(v)
}

// Forest has edges on five vertices, loops among them.
func Forest(d *Draw) *pb.Oracle {
	v := &pb.Valuation{}
	for _, id := range d.some(d.ids, 0.9) {
		v.Forest = append(v.Forest, &pb.Edge{Doctor: id, Ends: []string{fmt.Sprint(d.IntN(5)), fmt.Sprint(d.IntN(5))}})
	}
	return d.valued(v)
}

// Budget has a knapsack.
func Budget(d *Draw) *pb.Oracle {
	return d.valued(&pb.Valuation{Budget: &pb.Budget{Limit: new(d.number(1, 5)), Costs: d.Numbers(0, 3)}})
}

// Sizes has a knapsack whose costs are a few whole units.
func Sizes(d *Draw) *pb.Oracle {
	budget := &pb.Budget{Limit: new(float64(d.IntN(14)) / 2), Costs: map[string]float64{}}
	for _, id := range d.ids {
		budget.Costs[id] = float64(d.IntN(4))
	}
	return d.valued(&pb.Valuation{Budget: budget})
}

// Coverage has groups that cross.
func Coverage(d *Draw) *pb.Oracle { return d.valued(&pb.Valuation{Groups: d.groups("a", "p", "q")}) }

// Conflicts has conflict lists that may overlap.
func Conflicts(d *Draw) *pb.Oracle {
	v := &pb.Valuation{}
	for range 4 {
		v.Conflicts = append(v.Conflicts, &pb.DoctorSet{Doctors: d.some(d.ids, 0.35)})
	}
	return d.valued(v)
}

// Everything has every term and constraint of a valuation.
func Everything(d *Draw) *pb.Oracle {
	return d.valued(&pb.Valuation{
		Groups: d.groups("a", "p"), Quotas: d.quotas("q"), Positions: Positions(d).GetValuation().GetPositions(),
		Forest: Forest(d).GetValuation().GetForest(), Budget: Budget(d).GetValuation().GetBudget(),
		Conflicts: Conflicts(d).GetValuation().GetConflicts()[:1],
	})
}

// Table returns a maker of tables over a market of four doctors that meet just the given conditions
// of Definition 5. It changes a substitutable order at random until it does.
func Table(want [2]bool) Maker {
	return func(d *Draw) *pb.Oracle {
		market := &pb.Instance{Hospitals: []*pb.Hospital{{Id: "h"}}}
		for _, id := range d.ids {
			market.Doctors = append(market.Doctors, &pb.Doctor{Id: id})
		}
		var levels [16]int32 // by set; 0 is infeasible
		for s := range levels {
			levels[s] = 1 + int32(Set(s).Size())
		}
		for step := 0; ; step++ {
			tried := levels
			tried[1+d.IntN(15)] = d.Int32N(7)
			tried[1+d.IntN(15)] = d.Int32N(7)
			table := &pb.Table{}
			for s, level := range tried {
				if level > 0 {
					table.Sets = append(table.Sets, &pb.TableSet{Doctors: NewTruth(market).Names(Set(s)), Rank: new(7 - level)})
				}
			}
			slices.SortStableFunc(table.Sets, func(a, b *pb.TableSet) int { return cmp.Compare(a.GetRank(), b.GetRank()) })
			market.Hospitals[0].Oracle = &pb.Oracle{Kind: &pb.Oracle_Table{Table: table}}
			holds := NewTruth(market).Conditions("h")
			if holds == want && step >= 12 {
				return market.GetHospitals()[0].GetOracle()
			}
			if holds[0] || holds[1] {
				levels = tried
			}
		}
	}
}

// Indifferent accepts most doctors and ties them all, under laminar quotas.
func Indifferent(d *Draw) *pb.Oracle {
	r := &pb.Ranked{Capacity: new(d.Int32N(4)), AcceptUnlisted: d.IntN(2) == 0, Quotas: d.quotas("a", "b", "a1")}
	if !r.GetAcceptUnlisted() {
		r.Ranking = d.some(d.ids, 0.85)
		r.Ranks = slices.Repeat([]int32{1}, len(r.GetRanking()))
	}
	return &pb.Oracle{Kind: &pb.Oracle_Ranked{Ranked: r}}
}
