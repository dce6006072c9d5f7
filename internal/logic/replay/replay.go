// Package replay checks a proof that a formula has no solution. It guesses nothing and learns nothing, so it is short
// enough to be read and believed.
//
// A proof is a list of clauses. Each must follow at once from the formula and those before it: with all its literals
// false, what is forced must end in a contradiction. After the last, that must be so with nothing assumed.
package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/matchd/matchd/internal/logic"
)

// ErrNotProved is what Check returns for a proof with a gap.
var ErrNotProved = errors.New("the proof does not hold")

type checker struct {
	isTrue []bool
	// known has the true literals in order. Those from next on have not been followed up.
	known []logic.Literal
	next  int
	// isContradicted says that some literal is both true and false.
	isContradicted bool
	// watching has each clause under its first two literals. It can force nothing until one of those is false.
	watching [][]logic.Clause
	ladders  []logic.Ladder
	inLadder [][]int32
}

// Check returns nil if a proof shows that a formula has no solution.
func Check(ctx context.Context, f *logic.Formula, proof []logic.Clause) error {
	c := &checker{
		isTrue: make([]bool, 2*f.Variables), watching: make([][]logic.Clause, 2*f.Variables),
		ladders: f.Ladders, inLadder: make([][]int32, 2*f.Variables),
	}
	for _, clause := range f.Clauses {
		c.add(clause)
	}
	for number, ladder := range f.Ladders {
		for _, item := range ladder.Items {
			c.inLadder[item] = append(c.inLadder[item], int32(number))
		}
		for _, rung := range ladder.Rungs {
			c.inLadder[rung.If] = append(c.inLadder[rung.If], int32(number))
		}
		c.followLadder(ladder)
	}
	for i, clause := range proof {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !c.implies(clause) {
			return fmt.Errorf("%w: clause %d does not follow", ErrNotProved, i)
		}
		c.add(clause)
	}
	if !c.implies(nil) {
		return fmt.Errorf("%w: it ends with no contradiction", ErrNotProved)
	}
	return nil
}

func (c *checker) add(clause logic.Clause) {
	open := slices.DeleteFunc(slices.Clone(clause), func(l logic.Literal) bool { return c.isTrue[l.Not()] })
	switch len(open) {
	case 0:
		c.isContradicted = true
	case 1:
		c.conclude(open[0])
	default:
		c.watching[open[0]] = append(c.watching[open[0]], open)
		c.watching[open[1]] = append(c.watching[open[1]], open)
	}
}

func (c *checker) conclude(l logic.Literal) {
	c.isContradicted = c.isContradicted || c.isTrue[l.Not()]
	if !c.isTrue[l] {
		c.isTrue[l] = true
		c.known = append(c.known, l)
	}
}

// implies reports whether to deny a clause leads to a contradiction.
func (c *checker) implies(clause logic.Clause) bool {
	c.followAll()
	if c.isContradicted {
		return true
	}
	certain := len(c.known)
	for _, l := range clause {
		c.conclude(l.Not())
	}
	c.followAll()
	follows := c.isContradicted

	for _, l := range c.known[certain:] {
		c.isTrue[l] = false
	}
	c.known = c.known[:certain]
	c.next = certain
	c.isContradicted = false
	return follows
}

func (c *checker) followAll() {
	for c.next < len(c.known) && !c.isContradicted {
		var changed []int32
		for ; c.next < len(c.known) && !c.isContradicted; c.next++ {
			l := c.known[c.next]
			c.watching[l.Not()] = slices.DeleteFunc(c.watching[l.Not()], func(clause logic.Clause) bool { return c.movesOn(clause, l.Not()) })
			changed = append(changed, c.inLadder[l]...)
		}
		slices.Sort(changed)
		for _, number := range slices.Compact(changed) {
			c.followLadder(c.ladders[number])
		}
	}
}

// movesOn has a clause watch another literal in place of a false one. If it has none, its other literal is forced.
func (c *checker) movesOn(clause logic.Clause, falsified logic.Literal) bool {
	if clause[0] == falsified {
		clause[0], clause[1] = clause[1], clause[0]
	}
	for i := 2; i < len(clause) && !c.isTrue[clause[0]]; i++ {
		if !c.isTrue[clause[i].Not()] {
			clause[1], clause[i] = clause[i], clause[1]
			c.watching[clause[1]] = append(c.watching[clause[1]], clause)
			return true
		}
	}
	c.conclude(clause[0])
	return false
}

func (c *checker) followLadder(ladder logic.Ladder) {
	var counted, count, closed int
	for _, rung := range ladder.Rungs {
		for ; counted < rung.Length; counted++ {
			if c.isTrue[ladder.Items[counted]] {
				count++
			}
		}
		if count > rung.Most {
			c.conclude(rung.If.Not())
		}
		for ; count == rung.Most && c.isTrue[rung.If] && closed < rung.Length; closed++ {
			if item := ladder.Items[closed]; !c.isTrue[item] {
				c.conclude(item.Not())
			}
		}
	}
}
