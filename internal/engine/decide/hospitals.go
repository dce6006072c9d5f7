package decide

import (
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/logic"
	"github.com/matchd/matchd/internal/oracle"
)

// plainHospital has a ranking, seats and perhaps a minimum. Its slices are by place in its pool, which is best first.
type plainHospital struct {
	minimum, seats int
	isOpen         logic.Literal
	held           []logic.Literal
	// asGood is how many of the pool are at least as good, and isFull says that those have all the seats.
	asGood []int
	isFull []logic.Literal
	// refusals remembers refusalOf, by the key of a set.
	refusals map[string]logic.Literal
}

func ofPool(pool []engine.Applicant, byApplication []logic.Literal) (literals []logic.Literal) {
	for _, applicant := range pool {
		literals = append(literals, byApplication[applicant.Application])
	}
	return literals
}

func (e *encoding) addHospitals() {
	m := e.market
	limit := func(pool []engine.Applicant, seats int) {
		e.AtMost(ofPool(pool, e.held), logic.Rung{If: logic.True, Length: len(pool), Most: seats})
	}
	e.plain = make([]*plainHospital, len(m.Pools))
	for h, pool := range m.Pools {
		minimum, seats := oracle.SeatsOf(m.Preferences[h])
		seats = min(seats, len(pool))
		if !oracle.IsProcedural(m.Preferences[h]) { // A procedure may admit a tie beyond its seats.
			limit(pool, seats)
		}
		if order, weighs := m.Preferences[h].(oracle.Weighing); weighs && isPlain(m, h) {
			e.plain[h] = &plainHospital{
				minimum: minimum, seats: seats, isOpen: logic.True, held: ofPool(pool, e.held), refusals: map[string]logic.Literal{},
			}
			e.addMinimum(e.plain[h], pool)
			e.addRanking(e.plain[h], pool, order)
		}
	}
	for _, shared := range m.SharedCaps {
		var pool []engine.Applicant
		for _, h := range shared.Hospitals {
			pool = append(pool, m.Pools[h]...)
		}
		limit(pool, shared.Capacity)
	}
}

// addMinimum says that a hospital holds its minimum or nobody, and is closed only if too few are within its reach.
func (e *encoding) addMinimum(h *plainHospital, pool []engine.Applicant) {
	switch {
	case h.minimum <= 1:
		return
	case h.minimum > h.seats:
		h.isOpen = logic.False
	default:
		h.isOpen = e.NewVariable()
		e.AtLeast(h.held, logic.Rung{If: h.isOpen, Length: len(pool), Most: h.minimum})
		e.AtMost(ofPool(pool, e.reach), logic.Rung{If: h.isOpen.Not(), Length: len(pool), Most: h.minimum - 1})
	}
	for _, held := range h.held {
		e.Require(held.Not(), h.isOpen)
	}
}

// addRanking says that an open hospital turns a single away only if it is full of those who are as good.
//
// It also says what follows from that, since the solver would be slow to learn it: a hospital is full of its best if it
// can reach enough of them, and then takes nobody worse. What is forced with no guess is then deferred acceptance from both sides.
func (e *encoding) addRanking(h *plainHospital, pool []engine.Applicant, order oracle.Weighing) {
	var ifFull, ifNot []logic.Rung
	fullOfBetter := logic.False
	for end := 0; end < len(pool); {
		start := end
		for end < len(pool) && order.Weight(int32(end)) == order.Weight(int32(start)) {
			end++
		}
		isFull := e.NewVariable()
		e.Require(fullOfBetter.Not(), isFull)
		ifFull = append(ifFull, logic.Rung{If: isFull, Length: end, Most: h.seats})
		ifNot = append(ifNot, logic.Rung{If: isFull.Not(), Length: end, Most: h.seats - 1})
		for _, applicant := range pool[start:end] {
			e.Require(e.wants[applicant.Application].Not(), h.isOpen.Not(), isFull)
			e.Require(fullOfBetter.Not(), e.held[applicant.Application].Not())
			h.asGood = append(h.asGood, end)
			h.isFull = append(h.isFull, isFull)
		}
		fullOfBetter = isFull
	}
	if h.isOpen != logic.False {
		e.AtLeast(h.held, ifFull...)
		e.AtMost(ofPool(pool, e.reach), ifNot...)
	}
}

// forbidBlocksOf says that some hospital refuses each option that a family would rather have.
func (e *encoding) forbidBlocksOf(family list) {
	for i, option := range family.options {
		clause := logic.Clause{family.from[i+1].Not()}
		for _, applicant := range option {
			h := e.market.Applications[applicant.Application].Hospital
			var coming []int32
			for _, other := range option {
				if a := e.market.Applications[other.Application]; a.Hospital == h {
					coming = append(coming, a.Index)
				}
			}
			clause = append(clause, e.refusalOf(e.plain[h], oracle.SetOf(coming...)))
		}
		e.Require(clause...)
	}
}

// refusalOf returns a literal that says that a hospital would not take all of some members of a family.
func (e *encoding) refusalOf(h *plainHospital, coming oracle.Set) logic.Literal {
	if h == nil || h.isOpen == logic.False { // For one that is not plain, the audit will say.
		return logic.True
	}
	refuses, isKnown := h.refusals[coming.Key()]
	if isKnown {
		return refuses
	}
	worst := slices.Max(coming)
	if len(coming) == 1 {
		refuses = e.Both(h.isFull[worst], h.held[worst].Not())
	} else {
		var rivals []logic.Literal
		for index, held := range h.held[:h.asGood[worst]] {
			if !coming.Has(int32(index)) {
				rivals = append(rivals, held)
			}
		}
		refuses = e.NewVariable()
		room := h.seats - len(coming)
		e.AtLeast(rivals, logic.Rung{If: refuses, Length: len(rivals), Most: room + 1})
		e.AtMost(rivals, logic.Rung{If: refuses.Not(), Length: len(rivals), Most: room})
	}
	if len(coming) < h.minimum {
		refuses = e.Any(refuses, h.isOpen.Not())
	}
	h.refusals[coming.Key()] = refuses
	return refuses
}
