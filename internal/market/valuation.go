package market

import (
	"fmt"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
	"github.com/matchd/matchd/internal/oracle"
)

func (c oracleCompiler) valuation(v *pb.Valuation) {
	const field = "oracle.valuation"
	h := c.hospital
	c.known(field, v)
	h.Kind = Valuation
	h.rules = &rules{}
	if v.Capacity != nil {
		h.Capacity = c.count(field+".capacity", v.Capacity)
	}
	h.values = c.amounts(field+".values", v.GetValues(), true)
	c.quotas(field+".quotas", v.GetQuotas())
	for i, group := range v.GetGroups() {
		c.within(field+".groups", i, func() { c.group(group) })
	}
	h.mergeTagRules()
	c.positions(field+".positions", v.GetPositions())
	for i, conflict := range v.GetConflicts() {
		c.within(field+".conflicts", i, func() {
			c.known("", conflict)
			h.conflicts = append(h.conflicts, oracle.SetOf(c.doctors(".doctors", conflict.GetDoctors())...))
		})
	}
	if budget := v.GetBudget(); budget != nil {
		c.known(field+".budget", budget)
		limit, cause := c.number(budget.GetLimit(), false)
		if budget.Limit == nil {
			cause = "is missing"
		}
		if cause != "" {
			c.fail(field+".budget.limit", cause)
		}
		h.budgeted = true
		h.limit = limit
		h.costs = c.amounts(field+".budget.costs", budget.GetCosts(), false)
	}
	c.forest(field+".forest", v.GetForest())
	if h.magnitude > MaxMagnitude {
		c.fail(field, "has numbers whose magnitudes sum past 10^12, so a sum could overflow")
	}
}

// number rounds a number of the valuation, or returns what is wrong with it.
func (c oracleCompiler) number(number float64, signed bool) (int64, string) {
	millionths, cause := Millionths(number)
	if cause == "" && number < 0 && !signed {
		cause = fmt.Sprintf("is %g; it cannot be negative", number)
	}
	c.hospital.magnitude = min(c.hospital.magnitude+max(millionths, -millionths), MaxMagnitude+1)
	return millionths, cause
}

// amounts compiles a map of numbers, in no order.
func (c oracleCompiler) amounts(field string, numbers map[string]float64, signed bool) []amount {
	amounts := make([]amount, 0, len(numbers))
	ids := c.idScratch[:0]
	var wrong []string
	for id, number := range numbers {
		millionths, cause := c.number(number, signed)
		amounts = append(amounts, amount{millionths: millionths})
		ids = append(ids, id)
		if cause != "" {
			wrong = append(wrong, id)
		}
	}
	c.idScratch = ids
	c.numberScratch = slices.Grow(c.numberScratch[:0], len(ids))[:len(ids)]
	c.doctorIndex.findAll(ids, c.numberScratch)
	for i, d := range c.numberScratch {
		amounts[i].doctor = d
		if d < 0 {
			wrong = append(wrong, ids[i])
		}
	}
	slices.Sort(wrong)
	for _, id := range slices.Compact(wrong) {
		at := field + "[" + invalid.Quote(id) + "]"
		if _, cause := c.number(numbers[id], signed); cause != "" {
			c.fail(at, cause)
		}
		if c.doctorIndex.find(id) < 0 {
			c.failUnknown(at, id, c.doctorIndex)
		}
	}
	return amounts
}

func (c oracleCompiler) group(group *pb.Group) {
	c.known("", group)
	var marginals []int64
	previous := int64(MaxMagnitude)
	for i, number := range group.GetMarginals() {
		marginal, cause := c.number(number, false)
		if cause == "" && marginal > previous {
			cause = fmt.Sprintf("rises from %g to %g; marginals never increase", group.GetMarginals()[i-1], number)
		}
		previous = marginal
		if cause != "" {
			c.fail(element(".marginals", i), cause)
		} else if marginal > 0 {
			marginals = append(marginals, marginal)
		}
	}
	c.addRule(group.GetTag(), tagRule{max: oracle.Unlimited, marginals: marginals})
}

func (c oracleCompiler) positions(field string, positions []*pb.Position) {
	named := map[string]bool{}
	for i, p := range positions {
		c.within(field, i, func() {
			c.known("", p)
			if p.GetId() != "" && named[p.GetId()] {
				c.fail(".id", "repeats the position "+invalid.Quote(p.GetId()))
			}
			named[p.GetId()] = true
			c.hospital.positions = append(c.hospital.positions, position{p.GetId(), c.amounts(".values", p.GetValues(), false)})
		})
	}
}

func (c oracleCompiler) forest(field string, edges []*pb.Edge) {
	h := c.hospital
	vertices := map[string]int32{}
	named := map[int32]bool{}
	vertex := func(name string) int32 {
		if _, seen := vertices[name]; !seen {
			vertices[name], h.vertices = int32(len(h.vertices)), append(h.vertices, name)
		}
		return vertices[name]
	}
	for i, e := range edges {
		c.within(field, i, func() {
			c.known("", e)
			d := c.doctorIndex.find(e.GetDoctor())
			if d < 0 {
				c.failUnknown(".doctor", e.GetDoctor(), c.doctorIndex)
			} else if named[d] {
				c.fail(".doctor", "names doctor "+invalid.Quote(e.GetDoctor())+" a second time")
			}
			named[d] = true
			if len(e.GetEnds()) != 2 {
				c.fail(".ends", fmt.Sprintf("has %d vertices; an edge has 2", len(e.GetEnds())))
				return
			}
			h.forest = append(h.forest, edge{d, oracle.Edge{U: vertex(e.GetEnds()[0]), V: vertex(e.GetEnds()[1])}})
		})
	}
}
