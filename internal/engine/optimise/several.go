package optimise

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/problem"
)

// A doctor with several places enters a network as many, here called tokens, and has nodes of their own:
//
//	clash ──> doctor ──> root
//
// Each application is a token, which is at its hospital or else at home: at its clash's node, or the doctor's. A clash keeps
// at home all but its limit. Each place is a token too, which is at home if it is filled, and else at the root. The doctor's
// node holds just as many as there are applications, so one goes out for each place that comes home.

// tokens is one such doctor's, which are doctors[first:end], and their nodes, which are from home up to nodesEnd.
type tokens struct {
	doctor         int32
	first, end     int
	home, nodesEnd int32
}

func (t tokens) isHome(o *option) bool { return t.home <= o.node && o.node < t.nodesEnd }

// mostPlaces returns the most that any doctor could have, and at least 1.
func (p *Problem) mostPlaces() int32 {
	most := 1
	for d := int32(0); p.HasSeveralPlaces() && int(d) < len(p.Doctors); d++ {
		most = max(most, min(p.PlacesOf(d), len(p.Ranking(d))))
	}
	return int32(most)
}

// countTokens returns the most doctors and options that a network could have.
func (p *Problem) countTokens() (count, options int) {
	for d := range int32(len(p.Doctors)) {
		applications := len(p.Ranking(d))
		if p.PlacesOf(d) <= 1 {
			count++
			options += applications + 1
		} else {
			own := applications + min(applications, p.PlacesOf(d))
			count += own
			options += 2 * own
		}
	}
	return count, options
}

// addSeveral starts a doctor with their best places. The clashes must be disjoint.
func (b *networkBuilder) addSeveral(d, mostPlaces int32, options *Options) {
	firstOption := len(b.options)
	for a := b.Start[d]; a < b.Start[d+1]; a++ {
		if !options.Excluded[a] {
			b.options = append(b.options, option{node: b.nodeOf(a), rank: b.Rank(d, a), application: a}, option{rank: noRank, application: Nowhere})
		}
	}
	applications := (len(b.options) - firstOption) / 2
	own := tokens{doctor: d, first: len(b.doctors), home: b.addNode(root, applications)}
	b.nodes[own.home].least = int32(applications)

	var taken []int32
	clashNodes := b.addClashes(own.home, b.options[firstOption:])
	for i := firstOption; i < len(b.options); i += 2 {
		h := b.Applications[b.options[i].application].Hospital
		b.options[i+1].node = own.home
		if clashes := b.ClashesOf(h); len(clashes) > 0 && clashNodes[clashes[0]] != 0 {
			b.options[i+1].node = clashNodes[clashes[0]]
		}
		token := doctor{first: int32(i), end: int32(i + 2), chosen: int32(i + 1)}
		isLocked := options.Locked != nil && options.Locked[b.options[i].application]
		if isLocked {
			token.end--
		}
		if isLocked || b.CanAdd(d, h, taken) {
			taken = append(taken, h)
			token.chosen--
		}
		b.doctors = append(b.doctors, token)
	}
	for nth := range int32(min(b.PlacesOf(d), applications)) {
		first := int32(len(b.options))
		b.options = append(b.options, option{node: own.home, rank: noRank, application: Nowhere},
			option{node: root, rank: noRank, application: Nowhere, shortfall: mostPlaces - nth})
		b.doctors = append(b.doctors, doctor{first: first, end: first + 2, chosen: first})
	}
	own.end = len(b.doctors)
	own.nodesEnd = int32(len(b.nodes))
	b.several = append(b.several, own)
}

// addClashes gives a node to each clash that a doctor's applications could break.
func (b *networkBuilder) addClashes(home int32, options []option) map[*market.Clash]int32 {
	if len(b.Clashes) == 0 {
		return nil
	}
	counts := map[*market.Clash]int{}
	nodes := map[*market.Clash]int32{}
	for i := 0; i < len(options); i += 2 {
		for _, clash := range b.ClashesOf(b.Applications[options[i].application].Hospital) {
			counts[clash]++
			if counts[clash] == clash.Max+1 {
				nodes[clash] = b.addNode(home, math.MaxInt32)
			}
			if nodes[clash] != 0 {
				b.nodes[nodes[clash]].least++
			}
		}
	}
	return nodes
}

// priceHomes starts the price of each such doctor's nodes where about as many tokens stay at home as must. Any price would
// do, since that number is fixed, but at 0 they would all run home and have to be sent out again.
func (n *network) priceHomes() {
	var gains []int64 // of staying at home
	for _, own := range n.several {
		gains = gains[:0]
		staying := 0
		for _, token := range n.doctors[own.first:own.end] {
			if !token.hasChoice() {
				continue
			}
			gain := int64(n.options[token.first].cost) - int64(n.options[token.first+1].cost)
			if own.isHome(&n.options[token.first]) {
				gain = -gain
			}
			gains = append(gains, gain)
			if own.isHome(&n.options[token.chosen]) {
				staying++
			}
		}
		slices.Sort(gains)
		for v := own.home; v < own.nodesEnd && len(gains) > 0; v++ {
			n.nodes[v].price = gains[max(0, len(gains)-staying-1)]
		}
	}
}

// addFloors gives a node to each hospital that has a floor, or whose cap has, and that nobody applies to.
func (b *networkBuilder) addFloors() {
	for i := 0; b.HasFloors() && i < len(b.HospitalsByLuck); i++ {
		if h := b.HospitalsByLuck[i]; b.hospitalNodes[h] == 0 {
			b.addHospital(h)
		}
	}
}

// BestMatching returns the best matching of a market that may have several places and floors, stable or not. Its error is a
// *problem.Error if the floors cannot all be met.
func (p *Problem) BestMatching(ctx context.Context) (*market.Matching, error) {
	n := p.newNetwork(nil, nil)
	err := n.solve(ctx, p.Objective)
	if stuck, isStuck := errors.AsType[*stuckError](err); isStuck && p.HasFloors() {
		return nil, p.refuseFloors(n, stuck)
	}
	if err != nil {
		return nil, err
	}
	return p.matchingIn(n), nil
}

func (p *Problem) matchingIn(n *network) *market.Matching {
	places := make([]engine.Applicant, 0, len(p.Doctors))
	several := n.several
	token := 0
	for _, d := range p.ByLuck {
		end := token + 1
		if len(several) > 0 && several[0].doctor == d {
			end = several[0].end
			several = several[1:]
		}
		for ; token < end; token++ {
			if a := n.options[n.doctors[token].chosen].application; a != Nowhere {
				places = append(places, engine.Applicant{Doctor: d, Application: a})
			}
		}
	}
	return p.MatchingOf(nil, places...)
}

// competes reports whether a node's floor is short, or could pass a doctor to one that is, and nothing above it could send it more.
func (e *stuckError) competes(n *network, v int32) bool {
	return v != 0 && n.nodes[v].least > 0 && e.isReached[v] && !e.isReached[n.nodes[v].parent]
}

// refuseFloors names the floors that compete for too few doctors.
func (p *Problem) refuseFloors(n *network, stuck *stuckError) error {
	var ids []string
	for h, v := range n.hospitalNodes {
		if stuck.competes(n, v) {
			ids = append(ids, p.Hospitals[h].ID)
		}
	}
	for c, v := range n.capNodes {
		if stuck.competes(n, v) {
			ids = append(ids, p.SharedCaps[c].ID)
		}
	}
	return problem.Contradiction.Says("the floors cannot all be met: too few {doctors} rank {ids} and can go there; lower a floor, "+
		"or have more rank them", problem.List(ids)).In("hospitals")
}
