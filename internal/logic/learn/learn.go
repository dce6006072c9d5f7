// Package learn solves a formula by clause learning. It guesses a variable and works out what follows. When that ends in a
// contradiction, it learns a clause that rules out the cause, and takes back the guesses that had no part in it.
//
// It counts steps and not time, and draws nothing, so it gives the same answer on any machine. A stored match must replay,
// so a change to what it finds, or to what a step costs, needs a new version in package tuning.
package learn

import (
	"slices"

	"github.com/matchd/matchd/internal/logic"
)

// Answer is what a solver found.
type Answer uint8

// The answers.
const (
	OutOfSteps Answer = iota
	Satisfied
	Impossible
)

// Budget is the steps that a solver may take.
type Budget interface {
	Spend(steps int) bool
	Left() int64
}

// Solver holds a formula, and what has been learned of it.
type Solver struct {
	// Proof is the clauses that were learned, in order. Each follows from the formula and those before it.
	Proof []logic.Clause

	budget Budget
	// steps have been taken, and not yet charged.
	steps        int
	isImpossible bool

	isTrue    []bool // by literal
	variables []variable
	// trail has the true literals in the order that they were set. Those from next on have not been followed up.
	trail []logic.Literal
	next  int
	// guesses has the place on the trail of each guess.
	guesses []int

	clauses []logic.Clause
	watches [][]watch // by literal
	ladders
	order order
	// looked lists the variables that isImplied has marked.
	looked []int32
}

type variable struct {
	level, position int32
	reason          reason
	// last is the literal that was true last, which is the one to guess.
	last logic.Literal
	// While a clause is learned, isSeen says that it has or implies the variable, and isOutside that it does not.
	isSeen, isOutside bool
}

// reason is the clause that set a literal, or else a ladder and its rung.
type reason struct{ clause, ladder, rung int32 }

const none = -1

var guessed = reason{none, none, none}

// New returns a solver for a formula, which it does not change.
func New(f *logic.Formula, budget Budget) *Solver {
	s := &Solver{
		budget: budget, isTrue: make([]bool, 2*f.Variables), variables: make([]variable, f.Variables),
		watches: make([][]watch, 2*f.Variables), order: newOrder(f.Variables),
	}
	for v := range s.variables {
		s.variables[v].last = logic.Literal(2 * v).Not()
	}
	for _, clause := range f.Clauses {
		s.Add(clause)
	}
	s.setLadders(f.Ladders)
	return s
}

// Suggest has a literal tried before its opposite.
func (s *Solver) Suggest(l logic.Literal) { s.variables[l.Variable()].last = l }

// IsTrue gives the solution, after Solve has returned Satisfied.
func (s *Solver) IsTrue(l logic.Literal) bool { return s.isTrue[l] }

// Add adds a clause to the formula, and forgets any solution.
func (s *Solver) Add(clause logic.Clause) {
	s.backUpTo(0)
	s.steps += len(clause)
	if slices.ContainsFunc(clause, s.IsTrue) {
		return
	}
	open := slices.DeleteFunc(slices.Clone(clause), func(l logic.Literal) bool { return s.isTrue[l.Not()] })
	switch len(open) {
	case 0:
		s.isImpossible = true
	case 1:
		s.set(open[0], guessed)
	default:
		s.attach(open)
	}
}

// Solve goes on until it has an answer. Now and then it starts again, with what it has learned.
func (s *Solver) Solve() Answer {
	const conflictsPerRestart = 100
	conflicts := 0
	for !s.isImpossible {
		s.budget.Spend(s.steps)
		s.steps = 0
		if s.budget.Left() == 0 {
			return OutOfSteps
		}
		switch conflict := s.propagate(); {
		case conflict != nil:
			s.learnFrom(conflict)
			conflicts++
		case len(s.guesses) == 0 && len(s.trail) > s.shortenedAt:
			s.shortenLadders()
		case conflicts >= conflictsPerRestart+len(s.Proof)/conflictsPerRestart:
			s.backUpTo(0)
			conflicts = 0
		case !s.guess():
			return Satisfied
		}
	}
	return Impossible
}

// guess sets the open variable that has had most to do with recent conflicts, if any is open.
func (s *Solver) guess() bool {
	const stepsPerPop = 10
	for s.order.size() > 0 {
		s.steps += stepsPerPop
		if l := s.variables[s.order.pop()].last; s.isOpen(l) {
			s.guesses = append(s.guesses, len(s.trail))
			s.set(l, guessed)
			return true
		}
	}
	return false
}

func (s *Solver) isOpen(l logic.Literal) bool { return !s.isTrue[l] && !s.isTrue[l.Not()] }

func (s *Solver) set(l logic.Literal, why reason) {
	s.isTrue[l] = true
	s.variables[l.Variable()] = variable{level: int32(len(s.guesses)), position: int32(len(s.trail)), reason: why, last: l}
	s.trail = append(s.trail, l)
}

// backUpTo keeps only so many guesses, and what followed from them.
func (s *Solver) backUpTo(level int) {
	if level >= len(s.guesses) {
		return
	}
	s.next = s.guesses[level]
	for _, l := range s.trail[s.next:] {
		s.isTrue[l] = false
		s.order.push(l.Variable())
	}
	s.trail = s.trail[:s.next]
	s.guesses = s.guesses[:level]
}
