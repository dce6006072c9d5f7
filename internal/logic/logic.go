// Package logic states a problem as variables that are true or false. Package learn solves one, and package replay checks
// a proof that it has no solution. They share only these types, so that a mistake in one is not also in the other.
package logic

import "slices"

// Literal is a variable, or its negation.
type Literal int32

// The first variable of every formula is a constant.
const (
	True  Literal = 0
	False Literal = 1
)

// Not returns the opposite.
func (l Literal) Not() Literal { return l ^ 1 }

// Variable returns the number of its variable.
func (l Literal) Variable() int32 { return int32(l >> 1) }

// Clause says that at least one of its literals is true.
type Clause []Literal

// Ladder limits how many of the first so many items are true. It stands for what would take a great many clauses.
type Ladder struct {
	Items []Literal
	// Rungs are in order of length.
	Rungs []Rung
}

// Rung says that if a literal is true, then at most so many of a ladder's first Length items are.
type Rung struct {
	If           Literal
	Length, Most int
}

// Formula is satisfied when all its clauses and ladders are.
type Formula struct {
	Variables int
	Clauses   []Clause
	Ladders   []Ladder
}

// NewFormula returns one that says nothing yet.
func NewFormula() *Formula { return &Formula{Variables: 1, Clauses: []Clause{{True}}} }

// NewVariable adds a variable.
func (f *Formula) NewVariable() Literal {
	f.Variables++
	return Literal(2 * (f.Variables - 1))
}

// Require adds a clause.
func (f *Formula) Require(literals ...Literal) {
	if slices.Contains(literals, True) {
		return
	}
	clause := slices.DeleteFunc(slices.Clone(literals), func(l Literal) bool { return l == False })
	slices.Sort(clause)
	f.Clauses = append(f.Clauses, slices.Compact(clause))
}

// Any returns a literal that is true exactly when one of some others is.
func (f *Formula) Any(literals ...Literal) Literal {
	literals = slices.DeleteFunc(slices.Clone(literals), func(l Literal) bool { return l == False })
	switch len(literals) {
	case 0:
		return False
	case 1:
		return literals[0]
	}
	some := f.NewVariable()
	for _, l := range literals {
		f.Require(l.Not(), some)
	}
	f.Require(append(literals, some.Not())...)
	return some
}

// Both returns a literal that is true exactly when two others are.
func (f *Formula) Both(a, b Literal) Literal { return f.Any(a.Not(), b.Not()).Not() }

// AtMost adds a ladder.
func (f *Formula) AtMost(items []Literal, rungs ...Rung) {
	f.Ladders = append(f.Ladders, Ladder{Items: items, Rungs: rungs})
}

// AtLeast adds a ladder whose rungs give the fewest that are true, in place of the most.
func (f *Formula) AtLeast(items []Literal, rungs ...Rung) {
	ladder := Ladder{}
	for _, item := range items {
		ladder.Items = append(ladder.Items, item.Not())
	}
	for _, rung := range rungs {
		ladder.Rungs = append(ladder.Rungs, Rung{If: rung.If, Length: rung.Length, Most: rung.Length - rung.Most})
	}
	f.Ladders = append(f.Ladders, ladder)
}
