package optimise

import (
	"math"

	"github.com/matchd/matchd/internal/oracle"
)

// network is a market's limits as a tree of nodes, with every doctor at one of them:
//
//	quota ──> quota ──> hospital ──> shared cap ──> root
//
// A doctor is at the smallest quota of their hospital that counts them, or at the root if unplaced. The flow from
// a node to its parent is the number at it or below. Here a doctor is numbered by their place in the order of luck.
type network struct {
	nodes   []node // parents first
	doctors []doctor
	options []option
	// These hold the number of a hospital's or a cap's node, or 0 until it has one.
	hospitalNodes, capNodes []int32
	// several has the doctors who take several places.
	several []tokens
	// steps counts the work done.
	steps int64
}

const (
	root = 0
	// noRank is one that no doctor can give.
	noRank = math.MaxInt32
)

type node struct {
	parent int32
	// least and most bound the flow to its parent.
	least, most, flow int32
	// excess is what comes in less the flow. It is 0 everywhere once a stage has ended.
	excess int32
	// price is where a stage starts it, which is 0 but for the nodes of a doctor with several places.
	price    int64
	children []int32
}

// doctor's options are options[first:end], best first.
type doctor struct{ first, end, chosen int32 }

func (d doctor) hasChoice() bool { return d.end-d.first > 1 }

// option is somewhere that a doctor may be.
type option struct {
	node        int32
	rank        int32 // noRank where it is no place
	application int32
	// shortfall is what it costs in the first stage: for a place that is left empty, the more the fewer its doctor has.
	shortfall int32
	// These belong to the present stage.
	cost, entry int32
}

// networkBuilder numbers each node when a doctor first needs it, so that no number depends on the order of rows.
type networkBuilder struct {
	*Problem
	*network
	quotaNodes [][]int32 // by hospital, and by node of its own tree
	least      []int32
}

// newNetwork returns a network in which each doctor has their first option. Least, unless it is nil, is the fewest
// that each hospital must hold.
func (p *Problem) newNetwork(options *Options, least []int32) *network {
	if options == nil {
		options = p.allOptions()
	}
	tokens, optionCount := p.countTokens()
	n := &network{nodes: []node{root: {}}, doctors: make([]doctor, 0, tokens), options: make([]option, 0, optionCount)}
	n.hospitalNodes = make([]int32, len(p.Hospitals))
	n.capNodes = make([]int32, len(p.SharedCaps))
	b := networkBuilder{
		Problem:    p,
		network:    n,
		quotaNodes: make([][]int32, len(p.Hospitals)),
		least:      least,
	}
	mostPlaces := p.mostPlaces()
	for _, d := range p.ByLuck {
		if p.PlacesOf(d) > 1 {
			b.addSeveral(d, mostPlaces, options)
			continue
		}
		first := int32(len(n.options))
		for a := p.Start[d]; a < p.Start[d+1]; a++ {
			if !options.Excluded[a] {
				n.options = append(n.options, option{node: b.nodeOf(a), rank: p.Rank(d, a), application: a})
			}
		}
		if !options.MustBePlaced[d] {
			n.options = append(n.options, option{node: root, rank: noRank, application: Nowhere, shortfall: mostPlaces})
		}
		n.doctors = append(n.doctors, doctor{first: first, end: int32(len(n.options)), chosen: first})
	}
	b.addFloors()
	n.steps = int64(len(p.Applications))
	return n
}

func (b *networkBuilder) addNode(parent int32, most int) int32 {
	number := int32(len(b.nodes))
	b.nodes = append(b.nodes, node{parent: parent, most: int32(most)})
	b.nodes[parent].children = append(b.nodes[parent].children, number)
	return number
}

func (b *networkBuilder) nodeOf(a int32) int32 {
	application := b.Applications[a]
	h := application.Hospital
	if b.hospitalNodes[h] == 0 {
		b.addHospital(h)
	}
	if b.quotaNodes[h] == nil {
		return b.hospitalNodes[h]
	}
	tree, leaf := oracle.LimitsOf(b.Preferences[h])
	return b.quotaNode(h, tree, leaf[application.Index])
}

func (b *networkBuilder) addHospital(h int32) {
	parent := int32(root)
	if shared := b.Hospitals[h].SharedCap; shared != nil {
		if b.capNodes[shared.Number] == 0 {
			b.capNodes[shared.Number] = b.addNode(root, shared.Capacity)
			b.nodes[b.capNodes[shared.Number]].least = int32(shared.Floor)
		}
		parent = b.capNodes[shared.Number]
	}
	number := b.addNode(parent, b.Hospitals[h].Capacity)
	b.hospitalNodes[h] = number
	b.nodes[number].least = int32(b.Hospitals[h].Floor)
	if b.least != nil {
		b.nodes[number].least = b.least[h]
	}
	if tree, _ := oracle.LimitsOf(b.Preferences[h]); tree != nil {
		b.quotaNodes[h] = make([]int32, len(tree))
		b.quotaNodes[h][0] = number
	}
}

func (b *networkBuilder) quotaNode(h int32, tree []oracle.Node, inTree int32) int32 {
	if b.quotaNodes[h][inTree] != 0 {
		return b.quotaNodes[h][inTree]
	}
	group := &tree[inTree]
	number := b.quotaNode(h, tree, group.Parent)
	// Quotas on the very same doctors are one node, since the tree may have them in either order.
	if len(group.Members) != len(tree[group.Parent].Members) {
		number = b.addNode(number, oracle.Unlimited)
	}
	b.nodes[number].most = min(b.nodes[number].most, int32(group.Max))
	b.quotaNodes[h][inTree] = number
	return number
}

// startAt gives each doctor their option in an assignment.
func (n *network) startAt(assignment Assignment, byLuck []int32) {
	for place, d := range byLuck {
		doctor := &n.doctors[place]
		for i := doctor.first; i < doctor.end; i++ {
			if n.options[i].application == assignment[d] {
				doctor.chosen = i
			}
		}
	}
}

func (n *network) assignment(byLuck []int32) Assignment {
	assignment := make(Assignment, len(byLuck))
	for place, d := range byLuck {
		assignment[d] = n.options[n.doctors[place].chosen].application
	}
	return assignment
}
