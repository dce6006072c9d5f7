package oracle

import (
	"cmp"
	"context"
	"math"
)

// Unlimited is the capacity or maximum of something that has none.
const Unlimited = math.MaxInt32

// MaxMagnitude bounds, in millionths, the sum of the magnitudes of a valuation's numbers, and so every sum of some of them.
const MaxMagnitude = 1e18

// Spec is a ranked or valuation oracle. Both are a submodular score under constraints that subsets
// inherit, and perhaps a minimum, which they do not. Fill in the fields and call Prepare.
type Spec struct {
	// Ranked says that Ranks is set, and Slots are reserves. Otherwise Values is set, and Slots are positions.
	Ranked bool
	Ranks  []int32 // by doctor; lower is better
	Values []int64 // by doctor, in millionths
	// Precedence marks the doctors whose number in a set counts before all else. It is nil if there are none.
	Precedence []Precedence

	// Minimum makes a smaller set infeasible, unless it is empty. The Structure takes no account of it.
	Minimum  int
	Capacity int
	Groups   []Group
	Slots    []Slot
	Costs    []int64 // by doctor; nil without a budget
	Limit    int64
	Edges    []Edge // by doctor; nil without a forest
	Vertices int

	Structure
	scratch *Tally
}

// A missing method would only make a spec seem unable, so the compiler is asked.
var _ interface {
	Preference
	Seated
	Weighing
	Vouching
	Nesting
	Counting
	Valuing
} = (*Spec)(nil)

// Group is a set of doctors that is counted: a quota, a concave bonus, both, or a conflict list.
type Group struct {
	Tag       string // empty for a conflict list
	Members   Set
	Max       int
	Marginals []int64
}

// Marginal returns what a member adds to the given number of others.
func (g *Group) Marginal(others int) int64 {
	if others < len(g.Marginals) {
		return g.Marginals[others]
	}
	return 0
}

// isOverfullWith reports whether a set has more of the group's members than its maximum.
func (g *Group) isOverfullWith(set Set) bool {
	if len(set) <= g.Max {
		return false
	}
	members := 0
	for _, d := range set {
		if g.Members.Has(d) {
			members++
		}
	}
	return members > g.Max
}

// Slot is a reserve or a position: seats that earn something when members fill them, one seat each.
type Slot struct {
	Seats   int
	Members []int32
	Values  []int64 // beside Members; nil for a reserve, where a filled seat earns 1
}

// Edge joins two vertices of a forest constraint.
type Edge struct{ U, V int32 }

// NoEdge stands for a doctor whom the forest does not constrain.
var NoEdge = Edge{-1, -1}

// Size implements Preference.
func (s *Spec) Size() int { return len(s.Ranks) + len(s.Values) }

// Seats implements Seated.
func (s *Spec) Seats() (fewest, most int) { return s.Minimum, s.Capacity }

// ValueOf implements Valuing. A secured place outweighs any value, so no number stands for it.
func (s *Spec) ValueOf(set Set) (answer Answer, hasValues bool) {
	if s.Ranked || s.Precedence != nil {
		return Answer{}, false
	}
	score := s.Score(set)
	return Answer{Value: score.Value, Infeasible: !score.Feasible}, true
}

// Charge implements Valuing.
func (s *Spec) Charge(d int32, price int64) { s.Values[d] -= price }

// PrecedenceOf implements Weighing.
func (s *Spec) PrecedenceOf(d int32) Precedence {
	if s.Precedence == nil {
		return 0
	}
	return s.Precedence[d]
}

// Precedes reports whether a doctor has a secured place or a held offer here.
func (s *Spec) Precedes(d int32) bool { return s.PrecedenceOf(d) != 0 }

// MeetsMinimum reports whether the minimum allows a set of the given size.
func (s *Spec) MeetsMinimum(size int) bool { return size == 0 || size >= s.Minimum }

// HasTie reports whether two of some ranks, which are in order, are equal.
func HasTie(ranks []int32) bool {
	for i := 1; i < len(ranks); i++ {
		if ranks[i] == ranks[i-1] {
			return true
		}
	}
	return false
}

// Cutoff returns the worst rank in a set, leaving out the secured. There is none if that leaves nobody,
// or the spec is not ranked.
func (s *Spec) Cutoff(set Set) (rank int32, exists bool) {
	if !s.Ranked {
		return 0, false
	}
	for _, d := range set {
		if s.PrecedenceOf(d)&Secured == 0 && (!exists || s.Ranks[d] > rank) {
			rank = s.Ranks[d]
			exists = true
		}
	}
	return rank, exists
}

// Score is how good a set is. All infeasible sets tie.
type Score struct {
	Feasible   bool
	Precedence int64   // the sum of the members' Precedence.Count
	Value      int64   // the valuation, or the number of reserved seats filled
	Ranks      []int32 // the members' ranks in ascending order, if the spec is ranked
}

// Compare is positive if a is the better score.
func (a Score) Compare(b Score) int {
	switch {
	case a.Feasible == b.Feasible:
		return cmp.Or(cmp.Compare(a.Precedence, b.Precedence), cmp.Compare(a.Value, b.Value), Luckier(a.Ranks, b.Ranks))
	case a.Feasible:
		return 1
	default:
		return -1
	}
}

// Score evaluates a set from the definition.
func (s *Spec) Score(set Set) Score {
	if len(set) > s.Capacity || !s.MeetsMinimum(len(set)) {
		return Score{}
	}
	tally := s.scratchTally()
	defer tally.clear()
	for _, d := range set {
		if !tally.Fits(d) {
			return Score{}
		}
		tally.Push(d)
	}
	return tally.score()
}

// scratchTally returns a tally of the empty set, which the caller must clear after use.
func (s *Spec) scratchTally() *Tally {
	if s.scratch == nil {
		s.scratch = s.NewTally()
	}
	return s.scratch
}

// ScoreSteps is roughly what scoring a set of the given size costs a work budget. Results depend on
// where a budget runs out, so the formula is fixed.
func (s *Spec) ScoreSteps(size int) int {
	const overhead = 8 // of a call, and of each slot
	return overhead + size*(1+s.groupsEach()) + len(s.Slots)*(overhead+size)
}

// groupsEach is how many groups a doctor is in, on average and rounded down.
func (s *Spec) groupsEach() int {
	if len(s.Groups) > FewGroups {
		s.indexGroups()
		return len(s.groupList) / max(1, s.Size())
	}
	memberships := 0
	for i := range s.Groups {
		memberships += len(s.Groups[i].Members)
	}
	return memberships / max(1, s.Size())
}

// Feasible implements Preference.
func (s *Spec) Feasible(set Set) bool {
	// With many groups it is quicker to go by each doctor's own, as a tally does.
	if s.Costs != nil || s.Edges != nil || len(s.Groups) > FewGroups {
		return s.Score(set).Feasible
	}
	for i := range s.Groups {
		if s.Groups[i].isOverfullWith(set) {
			return false
		}
	}
	return len(set) <= s.Capacity && s.MeetsMinimum(len(set))
}

// Compare implements Preference.
func (s *Spec) Compare(a, b Set) int { return s.Score(a).Compare(s.Score(b)) }

// Verify implements Preference.
func (s *Spec) Verify(ctx context.Context, set Set) bool {
	if s.Ranked {
		return s.Feasible(set) // the score is monotone
	}
	if s.Minimum > 1 { // which Lemma 4 does not cover
		return s.Compare(set, s.Best(set, nil, NewWork(ctx, math.MaxInt64)).Set) >= 0
	}
	return VerifySubmodular(func(subset Set) Score {
		if ctx.Err() != nil && len(subset) < len(set) {
			return Score{Feasible: true, Precedence: math.MaxInt64, Value: math.MaxInt64} // which beats the whole set, and so ends the loop
		}
		return s.Score(subset)
	}, set)
}

// VerifySubmodular is the paper's Lemma 4: a feasible set is a best subset of itself unless it does
// better with one doctor fewer. It takes at most len(set)+1 evaluations (Corollary 1).
func VerifySubmodular(score func(Set) Score, set Set) bool {
	whole := score(set)
	if !whole.Feasible {
		return false
	}
	for _, d := range set {
		if score(set.Without(d)).Compare(whole) > 0 {
			return false
		}
	}
	return true
}
