package market

import (
	"cmp"
	"slices"

	"github.com/matchd/matchd/internal/oracle"
)

// Binder turns hospitals into oracles over pools of doctors, each in time for its own spec and
// candidates only. It holds scratch memory, so each goroutine needs its own.
type Binder struct {
	market  *Market
	seat    []int32 // by doctor: their index among the candidates, and then in the pool, plus one
	ruleOf  []int32 // by tag: its index in the hospital's rules, plus one
	pool    []int32
	ranks   []int32 // by candidate
	sizes   []int   // by rule
	counted []membership
}

type membership struct{ rule, doctor int32 }

// NewBinder returns a binder.
func (m *Market) NewBinder() *Binder {
	return &Binder{market: m, seat: make([]int32, len(m.Doctors)), ruleOf: make([]int32, len(m.tagNames))}
}

// Bound is a hospital's preference over the candidates that it finds acceptable.
type Bound struct {
	// Preference is nil for a callback hospital, whose pool is all the candidates.
	Preference oracle.Preference
	// Pool gives the index among the candidates of each of the preference's doctors. It is valid until the next Bind.
	Pool []int32
}

// Bind binds a hospital to distinct candidates, luckiest first. If listed, a ranked hospital's own
// order comes before theirs.
func (b *Binder) Bind(h int32, candidates []int32, listed bool) Bound {
	hospital := &b.market.Hospitals[h]
	for i, d := range candidates {
		b.seat[d] = int32(i) + 1
	}
	b.pool = b.pool[:0]
	if hospital.Kind == Ranked {
		b.poolRanked(hospital, candidates, listed)
	} else {
		b.poolNamed(hospital, candidates)
	}
	for _, d := range candidates {
		b.seat[d] = 0
	}
	if hospital.rules == nil {
		return Bound{b.rankedSpec(hospital).Prepare(), b.pool}
	}
	for i, c := range b.pool {
		b.seat[candidates[c]] = int32(i) + 1
	}
	bound := Bound{Pool: b.pool}
	switch hospital.Kind {
	case Ranked:
		bound.Preference = b.withTagRules(b.rankedSpec(hospital), hospital, candidates).Prepare()
	case Valuation:
		bound.Preference = b.withTagRules(b.valuationSpec(hospital), hospital, candidates).Prepare()
	case Table:
		bound.Preference = b.table(hospital)
	default:
	}
	for _, c := range b.pool {
		b.seat[candidates[c]] = 0
	}
	return bound
}

// rankAt returns the rank that a ranked hospital gives the doctor at a place in its ranking, or an
// unlisted one if that is the ranking's length.
func (h *Hospital) rankAt(place int) int32 {
	switch {
	case len(h.ranks) == 0:
		return int32(place) + 1
	case place < len(h.ranks):
		return h.ranks[place]
	default:
		return h.ranks[place-1] + 1
	}
}

func (b *Binder) poolRanked(h *Hospital, candidates []int32, listed bool) {
	b.ranks = slices.Grow(b.ranks[:0], len(candidates))[:len(candidates)]
	for place, d := range h.ranking {
		if c := b.seat[d] - 1; c >= 0 {
			b.pool = append(b.pool, c)
			b.ranks[c] = h.rankAt(place)
			b.seat[d] = 0
		}
	}
	for c := 0; h.AcceptUnlisted && c < len(candidates); c++ {
		if b.seat[candidates[c]] != 0 {
			b.pool = append(b.pool, int32(c))
			b.ranks[c] = h.rankAt(len(h.ranking))
		}
	}
	switch {
	case listed || !h.MayTie():
	case h.rules != nil && slices.ContainsFunc(h.byTag, func(r tagRule) bool { return r.max != oracle.Unlimited }):
		slices.Sort(b.pool) // quotas may cross, and then luck must be comparable across ranks
	default:
		slices.SortFunc(b.pool, func(x, y int32) int { return cmp.Or(cmp.Compare(b.ranks[x], b.ranks[y]), cmp.Compare(x, y)) })
	}
}

// poolNamed pools, in their own order, the candidates whom a valuation or a table names, or all for a callback.
func (b *Binder) poolNamed(h *Hospital, candidates []int32) {
	for _, a := range h.values {
		b.seat[a.doctor] = 0
	}
	for _, p := range h.positions {
		for _, a := range p.values {
			b.seat[a.doctor] = 0
		}
	}
	for _, row := range h.rows {
		for _, d := range row.Set {
			b.seat[d] = 0
		}
	}
	for c, d := range candidates {
		if b.seat[d] == 0 || h.Kind == Callback {
			b.pool = append(b.pool, int32(c))
		}
	}
}

func (b *Binder) rankedSpec(h *Hospital) *oracle.Spec {
	spec := &oracle.Spec{Ranked: true, Capacity: h.Capacity, Ranks: make([]int32, len(b.pool))}
	for i, c := range b.pool {
		spec.Ranks[i] = b.ranks[c]
	}
	return spec
}

func (b *Binder) valuationSpec(h *Hospital) *oracle.Spec {
	spec := &oracle.Spec{Capacity: h.Capacity, Values: b.spread(h.values), Limit: h.limit}
	if h.budgeted {
		spec.Costs = b.spread(h.costs)
	}
	for _, p := range h.positions {
		slot := oracle.Slot{Seats: 1}
		for _, a := range p.values {
			if b.seat[a.doctor] != 0 && a.millionths > 0 {
				slot.Members = append(slot.Members, b.seat[a.doctor]-1)
			}
		}
		slices.Sort(slot.Members) // the values came from a map, and a run must not depend on its order
		slot.Values = make([]int64, len(slot.Members))
		for _, a := range p.values {
			if i, found := slices.BinarySearch(slot.Members, b.seat[a.doctor]-1); found {
				slot.Values[i] = a.millionths
			}
		}
		spec.Slots = append(spec.Slots, slot)
	}
	for _, conflict := range h.conflicts {
		spec.Groups = append(spec.Groups, oracle.Group{Members: b.pooled(conflict), Max: 1})
	}
	for _, e := range h.forest {
		if seat := b.seat[e.doctor]; seat != 0 {
			if spec.Edges == nil {
				spec.Edges = slices.Repeat([]oracle.Edge{oracle.NoEdge}, len(b.pool))
				spec.Vertices = len(h.vertices)
			}
			spec.Edges[seat-1] = e.Edge
		}
	}
	return spec
}

// spread returns amounts by index in the pool.
func (b *Binder) spread(amounts []amount) []int64 {
	numbers := make([]int64, len(b.pool))
	for _, a := range amounts {
		if seat := b.seat[a.doctor]; seat != 0 {
			numbers[seat-1] = a.millionths
		}
	}
	return numbers
}

// pooled returns those of the doctors who are in the pool, by their index there.
func (b *Binder) pooled(doctors []int32) oracle.Set {
	var set oracle.Set
	for _, d := range doctors {
		if b.seat[d] != 0 {
			set = append(set, b.seat[d]-1)
		}
	}
	slices.Sort(set)
	return set
}

func (m *Market) tagsOf(d int32) []int32 {
	if m.tagStart == nil {
		return nil
	}
	return m.tags[m.tagStart[d]:m.tagStart[d+1]]
}

func (b *Binder) withTagRules(spec *oracle.Spec, h *Hospital, candidates []int32) *oracle.Spec {
	mark := func(number func(i int) int32) {
		for i, rule := range h.byTag {
			if rule.tag >= 0 {
				b.ruleOf[rule.tag] = number(i)
			}
		}
	}
	mark(func(i int) int32 { return int32(i) + 1 })
	members := b.membersByRule(len(h.byTag), candidates)
	mark(func(int) int32 { return 0 })
	for i, rule := range h.byTag {
		if rule.max != oracle.Unlimited || len(rule.marginals) > 0 {
			spec.Groups = append(slices.Grow(spec.Groups, len(members)-i), oracle.Group{Tag: rule.name, Members: members[i], Max: rule.max, Marginals: rule.marginals})
		}
		if rule.seats > 0 {
			spec.Slots = append(slices.Grow(spec.Slots, len(members)-i), oracle.Slot{Seats: rule.seats, Members: members[i]})
		}
	}
	return spec
}

// membersByRule lists the pool's doctors under each of the marked rules, in one allocation.
func (b *Binder) membersByRule(rules int, candidates []int32) []oracle.Set {
	b.sizes = append(b.sizes[:0], make([]int, rules)...)
	b.counted = b.counted[:0]
	for i, c := range b.pool {
		for _, tag := range b.market.tagsOf(candidates[c]) {
			if rule := b.ruleOf[tag] - 1; rule >= 0 {
				b.sizes[rule]++
				b.counted = append(b.counted, membership{rule, int32(i)})
			}
		}
	}
	members := make([]oracle.Set, rules)
	slab := make(oracle.Set, len(b.counted))
	for i, size := range b.sizes {
		members[i] = slab[:0:size]
		slab = slab[size:]
	}
	for _, m := range b.counted {
		members[m.rule] = append(members[m.rule], m.doctor)
	}
	return members
}

func (b *Binder) table(h *Hospital) *oracle.Table {
	var rows []oracle.Row
	for _, row := range h.rows {
		if set := b.pooled(row.Set); len(set) == len(row.Set) {
			rows = append(rows, oracle.Row{Set: set, Rank: row.Rank})
		}
	}
	return oracle.NewTable(len(b.pool), rows)
}

// Doctors returns the market's numbers of the doctors in the pool.
func (bound Bound) Doctors(candidates []int32) []int32 {
	return oracle.Select(candidates, bound.Pool)
}

// Headroom returns how many millionths of prices can be added to a valuation with no risk of overflow.
func (h *Hospital) Headroom() int64 { return MaxMagnitude - h.magnitude }
