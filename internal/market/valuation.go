package market

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

func init() { registerKind("valuation", func() oracleKind { return &valuation{} }) }

// valuation is a value for each set, under constraints.
type valuation struct {
	minimum, capacity int
	values            []amount
	tagRules          tagRules
	positions         []position
	conflicts         conflicts
	budgeted          bool
	limit             int64
	costs             []amount
	forest            []edge
	vertices          []string
	salaries          salaries
}

type position struct {
	id     string
	values []amount
}

type edge struct {
	doctor int32
	oracle.Edge
}

func (*valuation) count(source *pb.Oracle) oracleSize {
	const entriesPerEdge = 3 // a doctor and two ends
	message := source.GetValuation()
	entries := len(message.GetValues()) + len(message.GetQuotas()) + len(message.GetBudget().GetCosts()) + len(message.GetSalaries())
	entries += entriesPerEdge*len(message.GetForest()) + countConflicts(message.GetConflicts())
	for _, group := range message.GetGroups() {
		entries += 1 + len(group.GetMarginals())
	}
	for _, p := range message.GetPositions() {
		entries += 1 + len(p.GetValues())
	}
	return oracleSize{entries: entries}
}

func (v *valuation) validate(c *checker, source *pb.Oracle) Traits {
	const field = "oracle.valuation"
	message := cmp.Or(source.GetValuation(), &pb.Valuation{})
	numbers := &numberChecker{checker: c}
	c.checkKnownFields(field, message)
	v.capacity = oracle.Unlimited
	if message.Capacity != nil {
		v.capacity = c.requiredCount(field+".capacity", message.Capacity)
	}
	v.minimum = c.minimum(field+".minimum", message.GetMinimum(), v.capacity)
	if c.deferred.IsDeferred() {
		v.values = numbers.deferredAmounts(field+".values", anySign)
	} else {
		v.values = numbers.amounts(field+".values", message.GetValues(), anySign)
	}

	v.tagRules.addQuotas(c, field+".quotas", message.GetQuotas())
	for i, group := range message.GetGroups() {
		c.within(field+".groups", i, func() { v.validateGroup(numbers, group) })
	}
	v.tagRules.merge()

	v.validatePositions(numbers, field+".positions", message.GetPositions())
	v.conflicts = validateConflicts(c, field+".conflicts", message.GetConflicts())
	if message.GetBudget() != nil {
		v.validateBudget(numbers, field+".budget", message.GetBudget())
	}
	v.validateForest(c, field+".forest", message.GetForest())
	v.salaries = validateSalaries(numbers, field+".salaries", message.GetSalaries())
	if numbers.magnitude > oracle.MaxMagnitude {
		c.fail(field, problem.OutOfRange.Says("has numbers whose magnitudes sum past 10^12, so a sum could overflow"))
	}
	return Traits{
		Capacity:      v.capacity,
		Minimum:       v.minimum,
		IsSpec:        true,
		TakesPrices:   true,
		PriceHeadroom: oracle.MaxMagnitude - numbers.magnitude,
		PaysSalaries:  v.salaries != nil,
		tagRules:      v.tagRules,
		contracts:     offering(slices.Collect(maps.Keys(v.salaries))),
	}
}

func (v *valuation) validateGroup(c *numberChecker, group *pb.Group) {
	c.checkKnownFields("", group)
	var marginals []int64
	previous := int64(oracle.MaxMagnitude)
	for i, number := range group.GetMarginals() {
		marginal, cause := c.round(number, notNegative)
		if cause == nil && marginal > previous {
			cause = problem.OutOfOrder.Says("rises from {before} to {number}; marginals never increase", fmt.Sprint(group.GetMarginals()[i-1]),
				fmt.Sprint(number))
		}
		previous = marginal
		if cause != nil {
			c.fail(element(".marginals", i), cause)
		} else if marginal > 0 {
			marginals = append(marginals, marginal)
		}
	}
	v.tagRules.add(c.checker, group.GetTag(), tagRule{max: oracle.Unlimited, marginals: marginals})
}

func (v *valuation) validatePositions(c *numberChecker, field string, positions []*pb.Position) {
	named := map[string]bool{}
	for i, p := range positions {
		c.within(field, i, func() {
			c.checkKnownFields("", p)
			if p.GetId() != "" && named[p.GetId()] {
				c.fail(".id", problem.Duplicate.Says(`repeats the position "{id}"`, p.GetId()))
			}
			named[p.GetId()] = true
			v.positions = append(v.positions, position{strings.Clone(p.GetId()), c.amounts(".values", p.GetValues(), notNegative)})
		})
	}
}

func (v *valuation) validateBudget(c *numberChecker, field string, budget *pb.Budget) {
	c.checkKnownFields(field, budget)
	limit, cause := c.round(budget.GetLimit(), notNegative)
	if budget.Limit == nil {
		cause = problem.Missing.Says("is missing")
	}
	if cause != nil {
		c.fail(field+".limit", cause)
	}
	v.budgeted = true
	v.limit = limit
	v.costs = c.amounts(field+".costs", budget.GetCosts(), notNegative)
}

func (v *valuation) validateForest(c *checker, field string, edges []*pb.Edge) {
	vertexNumbers := map[string]int32{}
	vertex := func(name string) int32 {
		if _, seen := vertexNumbers[name]; !seen {
			vertexNumbers[name] = int32(len(v.vertices))
			v.vertices = append(v.vertices, name)
		}
		return vertexNumbers[name]
	}
	named := map[int32]bool{}
	for i, e := range edges {
		c.within(field, i, func() {
			c.checkKnownFields("", e)
			d := c.doctorIndex.find(e.GetDoctor())
			if d < 0 {
				c.failUnknown(".doctor", e.GetDoctor(), c.doctorIndex)
			} else if named[d] {
				c.fail(".doctor", problem.Duplicate.Says(`names {doctor} "{id}" a second time`, e.GetDoctor()))
			}
			named[d] = true
			if len(e.GetEnds()) != 2 {
				c.fail(".ends", problem.WrongLength.Says("has {count} vertices; an edge has 2", fmt.Sprint(len(e.GetEnds()))))
				return
			}
			v.forest = append(v.forest, edge{d, oracle.Edge{U: vertex(e.GetEnds()[0]), V: vertex(e.GetEnds()[1])}})
		})
	}
}

func (v *valuation) digest(w *digestWriter) {
	w.count(v.capacity)
	w.amounts(v.values)
	v.tagRules.digest(w)
	w.count(len(v.positions))
	for _, p := range v.positions {
		w.text(p.id)
		w.amounts(p.values)
	}
	v.conflicts.digest(w)
	w.flag(v.budgeted)
	w.number(v.limit)
	w.amounts(v.costs)
	w.count(len(v.forest))
	for _, e := range v.forest {
		w.count(int(e.doctor))
		w.text(v.vertices[e.U])
		w.text(v.vertices[e.V])
	}
	if v.salaries != nil {
		w.later("salaries", v.salaries.digest)
	}
}

func (v *valuation) bind(b *Binder) oracle.Preference {
	b.markAll(v.values)
	for _, p := range v.positions {
		b.markAll(p.values)
	}
	for d := range b.guaranteed {
		b.mark(d)
	}
	b.admitTheMarked()
	b.closePool()

	spec := &oracle.Spec{Values: b.amountsByIndex(v.values), Precedence: b.precedences(), Minimum: v.minimum, Capacity: v.capacity,
		Limit: v.limit}
	if v.budgeted {
		spec.Costs = b.amountsByIndex(v.costs)
	}
	for _, p := range v.positions {
		spec.Slots = append(spec.Slots, p.bind(b))
	}
	v.conflicts.bind(b, spec)
	for _, e := range v.forest {
		index := b.IndexOf(e.doctor)
		if index < 0 {
			continue
		}
		if spec.Edges == nil {
			spec.Edges = slices.Repeat([]oracle.Edge{oracle.NoEdge}, len(b.pool))
			spec.Vertices = len(v.vertices)
		}
		spec.Edges[index] = e.Edge
	}
	v.tagRules.bind(b, spec)
	if v.salaries == nil {
		return spec.Prepare()
	}

	// Nothing in this spec stops it from taking two offers of one doctor. Whoever asks it must not put two before it.
	offers := spec.Prepare().Restrict(b.expandToOffers(), oracle.Unlimited)
	for index, entry := range b.entries {
		salary := v.salaries[b.market.Contract(entry)]
		offers.Charge(int32(index), salary)
		for _, hold := range b.market.OffersHeldBy(b.pool[index]) {
			if hold.Hospital == b.hospitalNumber && salary > v.salaries[hold.Contract] { // An offer promises no rise.
				offers.Precedence[index] &^= oracle.Held
			}
		}
	}
	return offers
}

func (v *valuation) withLimits(minimum, capacity int) oracleKind {
	changed := *v
	changed.minimum = minimum
	changed.capacity = capacity
	return &changed
}

func (v *valuation) named(yield func(d, rank int32) bool) {
	for _, a := range v.values {
		if !yield(a.doctor, unranked) {
			return
		}
	}
	for _, p := range v.positions {
		for _, a := range p.values {
			if !yield(a.doctor, unranked) {
				return
			}
		}
	}
}

func (p position) bind(b *Binder) oracle.Slot {
	slot := oracle.Slot{Seats: 1}
	for _, a := range p.values {
		if index := b.IndexOf(a.doctor); index >= 0 && a.millionths > 0 {
			slot.Members = append(slot.Members, index)
		}
	}
	slices.Sort(slot.Members) // the values came from a map, and a run must not depend on its order
	slot.Values = make([]int64, len(slot.Members))
	for _, a := range p.values {
		if i, found := slices.BinarySearch(slot.Members, b.IndexOf(a.doctor)); found {
			slot.Values[i] = a.millionths
		}
	}
	return slot
}
