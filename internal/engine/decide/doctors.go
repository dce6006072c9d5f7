package decide

import (
	"slices"

	"github.com/matchd/matchd/internal/engine"
	"github.com/matchd/matchd/internal/engine/optimise"
	"github.com/matchd/matchd/internal/logic"
	"github.com/matchd/matchd/internal/market"
)

// encoding is a market as a formula.
type encoding struct {
	*logic.Formula
	market *engine.Market
	// These are by application. Held says that it places its doctor, and wants that they are single and would rather it did.
	// Reach is either.
	held, wants, reach []logic.Literal
	lists              []list
	families           []list // by couple
	plain              []*plainHospital
}

// list is the choice that a single or a family makes.
type list struct {
	// options are those that every hospital in them accepts, best first.
	options [][]engine.Applicant
	// from says of each option that they have it or something worse. It has one more, which says that they have nothing.
	from []logic.Literal
}

func encode(m *engine.Market) *encoding {
	never := func() []logic.Literal { return slices.Repeat([]logic.Literal{logic.False}, len(m.Applications)) }
	e := &encoding{Formula: logic.NewFormula(), market: m, held: never(), wants: never(), reach: never()}
	for d := range int32(len(m.Doctors)) {
		if m.CoupleOf(d) == nil {
			e.addSingle(d)
		}
	}
	for c := range m.Couples {
		e.addFamily(&m.Couples[c])
	}
	e.addHospitals()
	for _, family := range e.families {
		e.forbidBlocksOf(family)
	}
	return e
}

// addList gives some options their variables, and says when each application is held.
func (e *encoding) addList(options [][]engine.Applicant) list {
	l := list{options: options, from: []logic.Literal{logic.True}}
	takenBy := map[int32][]logic.Literal{}
	for i, option := range options {
		l.from = append(l.from, e.NewVariable())
		e.Require(l.from[i+1].Not(), l.from[i])
		isTaken := e.Both(l.from[i], l.from[i+1].Not())
		for _, applicant := range option {
			takenBy[applicant.Application] = append(takenBy[applicant.Application], isTaken)
		}
	}
	for _, applicant := range slices.Concat(options...) {
		if a := applicant.Application; e.held[a] == logic.False {
			e.held[a] = e.Any(takenBy[a]...)
			e.reach[a] = e.held[a]
		}
	}
	e.lists = append(e.lists, l)
	return l
}

func (e *encoding) addSingle(d int32) {
	m := e.market
	var options [][]engine.Applicant
	for a := m.Start[d]; a < m.Start[d+1]; a++ {
		if m.Applications[a].Index >= 0 {
			options = append(options, []engine.Applicant{{Doctor: d, Application: a}})
		}
	}
	l := e.addList(options)
	for i, option := range options {
		a := option[0].Application
		worse := i + 1
		for worse < len(options) && m.Rank(d, options[worse][0].Application) == m.Rank(d, a) {
			worse++
		}
		e.wants[a] = l.from[worse]
		e.reach[a] = l.from[i]
		if worse > i+1 {
			e.reach[a] = e.Any(e.held[a], e.wants[a])
		}
	}
}

func (e *encoding) addFamily(c *market.Couple) {
	var options [][]engine.Applicant
	for _, pair := range c.Ranking {
		if option, isAccepted := e.optionOf(c, pair); isAccepted {
			options = append(options, option)
		}
	}
	e.families = append(e.families, e.addList(options))
}

func (e *encoding) optionOf(c *market.Couple, pair market.Pair) (option []engine.Applicant, isAccepted bool) {
	m := e.market
	for member, h := range pair {
		if h == market.Unplaced {
			continue
		}
		d := c.Doctors[member]
		i := slices.IndexFunc(m.Applications[m.Start[d]:m.Start[d+1]], func(a engine.Application) bool { return a.Hospital == h && a.Index >= 0 })
		if i < 0 {
			return nil, false
		}
		option = append(option, engine.Applicant{Doctor: d, Application: m.Start[d] + int32(i)})
	}
	return option, true
}

// suggest calls try with the literals that come to a matching.
func (e *encoding) suggest(matching *market.Matching, try func(logic.Literal)) {
	isElsewhere := func(applicant engine.Applicant) bool { return !e.market.Places(matching, applicant) }
	for _, l := range e.lists {
		for i, option := range l.options {
			if !slices.ContainsFunc(option, isElsewhere) {
				break
			}
			try(l.from[i+1])
		}
	}
}

func (e *encoding) matching(isTrue func(logic.Literal) bool) *market.Matching {
	at := slices.Repeat([]int32{optimise.Nowhere}, len(e.market.Doctors))
	for _, pool := range e.market.Pools {
		for _, applicant := range pool {
			if isTrue(e.held[applicant.Application]) {
				at[applicant.Doctor] = applicant.Application
			}
		}
	}
	return e.market.MatchingOf(at)
}
