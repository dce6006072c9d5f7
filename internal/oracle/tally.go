package oracle

import "slices"

// Tally is a feasible set that grows and shrinks like a stack, with the counts that say who still fits.
// It takes no account of a minimum.
type Tally struct {
	spec       *Spec
	members    []int32
	counts     []int // by group
	spent      int64
	precedence int64
	value      int64 // without the slots' earnings

	// The forest's components, as a union-find that can be undone: no path compression.
	parent, weight []int32 // by vertex; a root's weight is the number of vertices below it
	linked         []int32 // the vertex that stopped being a root at each push of an edge
}

// NewTally returns a tally of the empty set.
func (s *Spec) NewTally() *Tally {
	t := &Tally{spec: s, counts: make([]int, len(s.Groups))}
	if s.Edges != nil {
		t.parent = Everyone(s.Vertices)
		t.weight = make([]int32, s.Vertices)
	}
	return t
}

// Room returns the number of free seats.
func (t *Tally) Room() int { return t.spec.Capacity - len(t.members) }

// FullGroup returns a group of d's that has no room, or nil.
func (t *Tally) FullGroup(d int32) *Group {
	for _, g := range t.spec.GroupsOf(d) {
		if t.counts[g] >= t.spec.Groups[g].Max {
			return &t.spec.Groups[g]
		}
	}
	return nil
}

// OverBudget reports whether d costs more than is left.
func (t *Tally) OverBudget(d int32) bool {
	return t.spec.Costs != nil && t.spent+t.spec.Costs[d] > t.spec.Limit
}

// ClosesCycle reports whether d's edge would close a cycle.
func (t *Tally) ClosesCycle(d int32) bool {
	return t.hasEdge(d) && t.root(t.spec.Edges[d].U) == t.root(t.spec.Edges[d].V)
}

// Fits reports whether the set stays feasible with d.
func (t *Tally) Fits(d int32) bool {
	return t.Room() > 0 && !t.OverBudget(d) && t.FullGroup(d) == nil && !t.ClosesCycle(d)
}

// SwapGain returns what exchanging the member x for d would add to a valuation, leaving the slots aside.
func (t *Tally) SwapGain(d, x int32) int64 {
	t.count(x, -1)
	defer t.count(x, 1)
	return t.gain(d) - t.gain(x)
}

// FitsInsteadOf reports whether the groups and the budget would allow d in place of the member x.
func (t *Tally) FitsInsteadOf(d, x int32) bool {
	t.count(x, -1)
	defer t.count(x, 1)
	return !t.OverBudget(d) && t.FullGroup(d) == nil
}

// Push adds a doctor who fits.
func (t *Tally) Push(d int32) {
	t.value += t.gain(d)
	t.members = append(t.members, d)
	t.count(d, 1)
	if t.hasEdge(d) {
		small := t.root(t.spec.Edges[d].U)
		large := t.root(t.spec.Edges[d].V)
		if t.weight[small] > t.weight[large] {
			small, large = large, small
		}
		t.parent[small] = large
		t.weight[large] += t.weight[small] + 1
		t.linked = append(t.linked, small)
	}
}

// pop removes the doctor added last.
func (t *Tally) pop() {
	d := t.members[len(t.members)-1]
	t.members = t.members[:len(t.members)-1]
	t.count(d, -1)
	t.value -= t.gain(d)
	if t.hasEdge(d) {
		small := t.linked[len(t.linked)-1]
		t.linked = t.linked[:len(t.linked)-1]
		t.weight[t.parent[small]] -= t.weight[small] + 1
		t.parent[small] = small
	}
}

func (t *Tally) clear() {
	for len(t.members) > 0 {
		t.pop()
	}
}

func (t *Tally) count(d int32, change int) {
	for _, g := range t.spec.GroupsOf(d) {
		t.counts[g] += change
	}
	t.precedence += int64(change) * t.spec.PrecedenceOf(d).Count()
	if t.spec.Costs != nil {
		t.spent += int64(change) * t.spec.Costs[d]
	}
}

// gain returns what d would add, leaving the slots aside.
func (t *Tally) gain(d int32) int64 {
	if t.spec.Ranked {
		return 0
	}
	gain := t.spec.Values[d]
	for _, g := range t.spec.GroupsOf(d) {
		gain += t.spec.Groups[g].Marginal(t.counts[g])
	}
	return gain
}

func (t *Tally) score() Score {
	score := Score{Feasible: true, Precedence: t.precedence, Value: t.value + t.spec.Assign(t.members).Value}
	if t.spec.Ranked {
		score.Ranks = make([]int32, len(t.members))
		for i, d := range t.members {
			score.Ranks[i] = t.spec.Ranks[d]
		}
		slices.Sort(score.Ranks)
	}
	return score
}

func (t *Tally) hasEdge(d int32) bool { return t.spec.Edges != nil && t.spec.Edges[d] != NoEdge }

func (t *Tally) root(v int32) int32 {
	for t.parent[v] != v {
		v = t.parent[v]
	}
	return v
}

// TakeGreedily takes each of some doctors in turn who fits, up to the given number. See Structure.Greedy.
func (s *Spec) TakeGreedily(among Set, room int) Set {
	if s.Shape == Plain {
		return slices.Clone(among[:min(len(among), s.Capacity, room)])
	}
	tally := s.scratchTally()
	defer tally.clear()
	for _, d := range among {
		if len(tally.members) == min(room, s.Capacity) {
			break
		}
		if tally.Fits(d) {
			tally.Push(d)
		}
	}
	return slices.Clone(tally.members)
}
