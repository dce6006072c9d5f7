package oracle

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Shape is the reason why a spec is substitutable by construction, if it is.
type Shape uint8

// The shapes. All but Unproven are gross substitutes.
const (
	Unproven   Shape = iota
	Plain            // a ranking and a capacity, with the pool in order of weight
	Laminar          // groups and disjoint reserves, of which any two are nested or disjoint
	Assignable       // reserves or positions, and no group
	Graphic          // a forest, and nothing else
)

// Vouch implements Vouching.
func (s *Spec) Vouch() Guarantees {
	return Guarantees{
		IsSubstitutable: s.Shape != Unproven, IsHereditary: true, IsMonotone: s.Ranked, IsGreedy: s.Greedy, IsPlain: s.Shape == Plain,
		HasOnlyLimits: s.Ranked && len(s.Slots) == 0,
	}
}

// Limits implements Nesting.
func (s *Spec) Limits() (tree []Node, leaf []int32) { return s.Tree, s.Leaf }

// Structure is what Prepare derives from a spec. It judges by the doctors in the pool, not by tag names.
type Structure struct {
	Shape Shape
	// Greedy says that taking each doctor who fits, in the pool's order, gives the luckiest best subset of
	// any doctors. That holds of a plain ranking, and of a strict one with no reserves, whatever its limits.
	Greedy bool

	// Tree holds the groups of a Laminar spec, parents first. Node 0 is the capacity.
	Tree []Node
	Leaf []int32 // each doctor's smallest node

	// Classes gathers the doctors of a spec with slots who can fill the same slots for the same
	// earnings, and lists their options, most valuable first. Class 0 can fill none.
	Classes [][]Option
	Class   []int32 // by doctor

	// These are worked out when they are first needed.
	groupStart, groupList []int32
	groupMasks            []GroupMask
	costUnits             []int64
	limitUnits            int64
}

// Node is a group or a reserve in a laminar tree.
type Node struct {
	Group
	Parent   int32
	Reserved int
}

// Bonus returns what a member adds to the given number of others, on the scale of Spec.Weight.
func (n *Node) Bonus(others int) int64 {
	if others < n.Reserved {
		return reservedSeat
	}
	return n.Marginal(others)
}

// Option is a slot that a class can fill.
type Option struct {
	Slot  int32
	Value int64
}

// GroupsOf returns the indices of the groups that hold d.
func (s *Spec) GroupsOf(d int32) []int32 {
	if len(s.Groups) == 0 {
		return nil
	}
	if len(s.Groups) <= FewGroups {
		return s.GroupMasks()[d].Groups()
	}
	s.indexGroups()
	return s.groupList[s.groupStart[d]:s.groupStart[d+1]]
}

// GroupMask has a bit for each group that holds a doctor.
type GroupMask uint8

// FewGroups is how many groups a mask has room for.
const FewGroups = 8

var groupsInMask = func() (lists [1 << FewGroups][]int32) {
	for mask := 1; mask < len(lists); mask++ {
		last := bits.Len(uint(mask)) - 1
		lists[mask] = slices.Concat(lists[mask-1<<last], []int32{int32(last)})
	}
	return lists
}()

// Groups returns the indices of the groups.
func (m GroupMask) Groups() []int32 { return groupsInMask[m] }

// GroupMasks returns each doctor's, in a spec that has few groups.
func (s *Spec) GroupMasks() []GroupMask {
	if s.groupMasks == nil {
		masks := make([]GroupMask, s.Size())
		for i := range s.Groups {
			for _, d := range s.Groups[i].Members {
				masks[d] |= 1 << i
			}
		}
		s.groupMasks = masks
	}
	return s.groupMasks
}

// KindOf implements Sorting.
func (s *Spec) KindOf(d int32) string {
	var kind []byte
	for _, g := range s.GroupsOf(d) {
		kind = binary.AppendVarint(kind, int64(g))
	}
	// A spec has each of the rest for all its doctors or for none, so no two kinds can be spelt alike.
	if s.Class != nil {
		kind = binary.AppendVarint(kind, int64(s.Class[d]))
	}
	if s.Costs != nil {
		kind = binary.AppendVarint(kind, s.Costs[d])
	}
	if s.Edges != nil {
		kind = binary.AppendVarint(binary.AppendVarint(kind, int64(s.Edges[d].U)), int64(s.Edges[d].V))
	}
	return string(append(kind, byte(s.PrecedenceOf(d))))
}

// optionsOf returns the slots that d can fill.
func (s *Spec) optionsOf(d int32) []Option {
	if s.Class == nil {
		return nil
	}
	return s.Classes[s.Class[d]]
}

// Prepare drops the rules that cannot matter in this pool, and works out the structure of the rest.
func (s *Spec) Prepare() *Spec {
	s.dropIdleRules()
	s.findClasses()
	s.Shape = s.findShape()
	s.Greedy = s.Shape == Plain || s.isStrictRanking()
	return s
}

func (s *Spec) findShape() Shape {
	hasGroups := len(s.Groups) > 0
	hasSlots := len(s.Slots) > 0
	switch {
	case s.Costs != nil, s.Edges != nil && (hasGroups || hasSlots):
		return Unproven
	case s.Edges != nil:
		return Graphic
	case s.Ranked && !hasGroups && !hasSlots && s.isInOrderOfWeight():
		return Plain
	}

	// Reserves that no doctor shares are groups too, with a bonus for their first members.
	if !hasSlots || s.Ranked && s.slotsAreDisjoint() {
		s.Tree, s.Leaf = s.nestGroups()
	}
	switch {
	case s.Tree != nil:
		return Laminar
	case !hasGroups:
		return Assignable
	default:
		return Unproven
	}
}

func (s *Spec) isInOrderOfWeight() bool {
	if s.Precedence == nil {
		return slices.IsSorted(s.Ranks)
	}
	weights := s.Weights()
	for d := int32(1); int(d) < s.Size(); d++ {
		if weights.Of(d) > weights.Of(d-1) {
			return false
		}
	}
	return true
}

// isStrictRanking reports whether holding a doctor always counts for more than holding all who come later.
// Secured doctors count by their number, so they must also fit together.
func (s *Spec) isStrictRanking() bool {
	if !s.Ranked || len(s.Slots) > 0 || !s.isInOrderOfWeight() {
		return false
	}
	secured := 0
	for secured < s.Size() && s.Precedes(int32(secured)) {
		secured++
	}
	if HasTie(s.Ranks[secured:]) {
		return false
	}
	return secured == 0 || len(s.TakeGreedily(Everyone(secured), secured)) == secured
}

func (s *Spec) dropIdleRules() {
	s.Groups = slices.DeleteFunc(s.Groups, func(g Group) bool {
		return len(g.Members) == 0 || len(g.Marginals) == 0 && g.Max >= min(len(g.Members), s.Capacity)
	})
	s.Slots = slices.DeleteFunc(s.Slots, func(slot Slot) bool { return slot.Seats == 0 || len(slot.Members) == 0 })
	var total int64
	for _, cost := range s.Costs {
		total += cost
	}
	if total <= s.Limit {
		s.Costs = nil
	}
	if s.Vertices == 0 {
		s.Edges = nil
	}
}

// indexGroups is put off until it is needed, since the fast paths never ask.
func (s *Spec) indexGroups() {
	if s.groupStart != nil {
		return
	}
	// start[d+2] counts d's groups; once summed, start[d+1] is d's cursor, and ends as d+1's start.
	start := make([]int32, s.Size()+2)
	for _, g := range s.Groups {
		for _, d := range g.Members {
			start[d+2]++
		}
	}
	for i := 1; i < len(start); i++ {
		start[i] += start[i-1]
	}
	s.groupStart = start
	s.groupList = make([]int32, start[len(start)-1])
	for i, g := range s.Groups {
		for _, d := range g.Members {
			s.groupList[start[d+1]] = int32(i)
			start[d+1]++
		}
	}
}

func (s *Spec) slotsAreDisjoint() bool {
	return !slices.ContainsFunc(s.Classes, func(options []Option) bool { return len(options) > 1 })
}

// nestGroups arranges the groups and reserves as a tree, or returns nil if they are not laminar. Taken
// largest first, each must lie wholly within the smallest node so far of its first member.
func (s *Spec) nestGroups() (tree []Node, leaf []int32) {
	tree = make([]Node, 1, 1+len(s.Groups)+len(s.Slots))
	tree[0] = Node{Group: Group{Max: s.Capacity}, Parent: -1}
	for _, g := range s.Groups {
		tree = append(tree, Node{Group: g})
	}
	for _, slot := range s.Slots {
		tree = append(tree, Node{Group: Group{Members: slot.Members, Max: Unlimited}, Reserved: slot.Seats})
	}
	slices.SortStableFunc(tree[1:], func(a, b Node) int { return len(b.Members) - len(a.Members) })

	leaf = make([]int32, s.Size())
	for i := 1; i < len(tree); i++ {
		node := &tree[i]
		node.Parent = leaf[node.Members[0]]
		for _, d := range node.Members {
			if leaf[d] != node.Parent {
				return nil, nil
			}
			leaf[d] = int32(i)
		}
	}
	return tree, leaf
}
