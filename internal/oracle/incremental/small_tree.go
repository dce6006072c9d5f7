package incremental

import (
	"math"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// The largest spec that a smallTree takes. A step looks at every node and member, and candidates are sorted by insertion,
// so these keep it quick. They also let its counts be small integers, and its scratch memory fit on the stack.
const (
	smallTreeNodes = 8
	smallTreeSeats = 32
	smallTreePool  = 256
)

// isSmallTree reports whether a laminar spec is small enough for a smallTree.
func isSmallTree(spec *oracle.Spec) bool {
	return len(spec.Tree) <= smallTreeNodes && min(spec.Capacity, spec.Size()) <= smallTreeSeats && spec.Size() <= smallTreePool
}

// smallTree makes the same choices as laminar, for a hospital with few groups, seats and applicants.
//
// It keeps no heaps or tournaments. For each step it works out what the rules above each leaf add, and then looks at every
// member, or at each leaf's next candidate. That is more arithmetic on less scattered memory, and in a market of many hospitals
// it is the waiting for memory that takes the time.
type smallTree struct {
	tieRecord
	weights oracle.Weights
	leafOf  []int32
	// nodes is beside the spec's tree, so parents come first.
	nodes []smallNode
	// bonuses holds what each further member of a node earns, for one node after another.
	bonuses []int64

	// members is in no order.
	members []member

	// When hospitals propose, candidates holds the doctors of one leaf after another: the heaviest first, and then the luckiest.
	candidates []entry
	offers     []int32 // of the last call
}

// member is a doctor whom a smallTree holds, or who holds its offer.
type member struct {
	weight       int64 // only when doctors propose
	doctor, leaf int32
}

// smallNode is a node's rule and its state.
type smallNode struct {
	// firstOut is the strongest doctor of this leaf who has been left out: rejected when doctors propose, as in cutoffs, and
	// given no offer yet when hospitals do.
	firstOut entry
	// firstOutIsTied says that another who has had no offer weighs as much.
	firstOutIsTied bool
	parent         int8
	// members counts those of the nodes below it too. The root's max is the capacity, and so keeps them to smallTreeSeats.
	members, max int16
	// Its bonuses are bonuses[firstBonus:lastBonus+1]. The last is 0, and stands for all that follow.
	firstBonus, lastBonus int16
	// Its candidates who have had no offer are candidates[nextCandidate:endCandidate].
	nextCandidate, endCandidate int16
}

func newSmallTree(spec *oracle.Spec) *smallTree {
	t := &smallTree{weights: spec.Weights(), leafOf: spec.Leaf, nodes: make([]smallNode, len(spec.Tree))}
	mostMembers := min(spec.Capacity, spec.Size()) + 1 // One is too many, until someone is rejected.
	bonuses := make([]int64, 0, 2*smallTreeSeats)
	for i := range spec.Tree {
		rule := &spec.Tree[i]
		n := &t.nodes[i]
		n.firstOut = entry{key: math.MinInt64}
		n.parent = int8(rule.Parent)
		n.max = int16(min(rule.Max, mostMembers))

		n.firstBonus = int16(len(bonuses))
		for others := range min(max(rule.Reserved, len(rule.Marginals)), mostMembers) {
			bonuses = append(bonuses, rule.Bonus(others))
		}
		n.lastBonus = int16(len(bonuses))
		bonuses = append(bonuses, 0)
	}
	t.bonuses = slices.Clone(bonuses)
	return t
}

// bonus returns what a member of a node adds to the given number of others.
func (t *smallTree) bonus(n *smallNode, others int16) int64 {
	return t.bonuses[min(n.firstBonus+others, n.lastBonus)]
}

// add makes a doctor a member.
func (t *smallTree) add(m member) {
	t.members = append(t.members, m)
	t.count(m.leaf, +1)
}

// remove takes out the member at a place in members.
func (t *smallTree) remove(place int) {
	t.count(t.members[place].leaf, -1)
	last := len(t.members) - 1
	t.members[place] = t.members[last]
	t.members = t.members[:last]
}

// count changes the number of members in a leaf, and so in every node above it.
func (t *smallTree) count(leaf int32, change int16) {
	for at := int8(leaf); at >= 0; at = t.nodes[at].parent {
		t.nodes[at].members += change
	}
}
