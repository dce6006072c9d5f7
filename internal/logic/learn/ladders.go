package learn

import (
	"math"

	"github.com/matchd/matchd/internal/logic"
)

// ladders keep no counts, so there is nothing to undo. One is marked when something in it turns true, and then read from its start.
type ladders struct {
	all      []logic.Ladder
	with     [][]int32 // by literal: the ladders that have it
	marked   []int32
	isMarked []bool
	// shortenedAt is how long the trail was when they were last shortened.
	shortenedAt int
}

func (s *Solver) setLadders(all []logic.Ladder) {
	s.ladders = ladders{all: all, with: make([][]int32, len(s.isTrue)), isMarked: make([]bool, len(all))}
	for number, ladder := range all {
		for _, item := range ladder.Items {
			s.with[item] = append(s.with[item], int32(number))
		}
		for _, rung := range ladder.Rungs {
			s.with[rung.If] = append(s.with[rung.If], int32(number))
		}
		s.mark(int32(number))
	}
}

func (s *Solver) markLaddersOf(l logic.Literal) {
	for _, number := range s.with[l] {
		s.mark(number)
	}
}

func (s *Solver) mark(number int32) {
	if !s.isMarked[number] {
		s.isMarked[number] = true
		s.marked = append(s.marked, number)
	}
}

func (s *Solver) takeMarked() int32 {
	number := s.marked[0]
	s.marked = s.marked[1:]
	s.isMarked[number] = false
	return number
}

// climb sets what a ladder forces. It returns a clause that has become false, or nil.
func (s *Solver) climb(number int32) (conflict logic.Clause) {
	ladder := &s.all[number]
	s.steps += 1 + (len(ladder.Items)+len(ladder.Rungs))/2
	var counted, count, closed int
	for r, rung := range ladder.Rungs {
		for ; counted < rung.Length; counted++ {
			if s.isTrue[ladder.Items[counted]] {
				count++
			}
		}
		why := reason{none, number, int32(r)}
		switch {
		case count > rung.Most && s.isTrue[rung.If]:
			return append(s.trueItems(why, rung.Most+1, math.MaxInt32), rung.If.Not())
		case count > rung.Most && s.isOpen(rung.If):
			s.set(rung.If.Not(), why)
		case count == rung.Most && s.isTrue[rung.If]:
			for ; closed < rung.Length; closed++ {
				if item := ladder.Items[closed]; s.isOpen(item) {
					s.set(item.Not(), why)
				}
			}
		}
	}
	return nil
}

// trueItems returns the opposites of so many of a rung's items that were true before a place on the trail.
func (s *Solver) trueItems(at reason, count int, before int32) (opposites logic.Clause) {
	ladder := &s.all[at.ladder]
	items := ladder.Items[:ladder.Rungs[at.rung].Length]
	s.steps += len(items)
	for _, item := range items {
		if len(opposites) < count && s.isTrue[item] && s.variables[item.Variable()].position < before {
			opposites = append(opposites, item.Not())
		}
	}
	return opposites
}

// explain returns the false literals that forced a true one, and perhaps that one too. Most that a ladder sets are never
// asked about, so it is only now that its reason is written out.
func (s *Solver) explain(l logic.Literal) logic.Clause {
	v := &s.variables[l.Variable()]
	if v.reason.clause != none {
		return s.clauses[v.reason.clause]
	}
	rung := s.all[v.reason.ladder].Rungs[v.reason.rung]
	if l == rung.If.Not() {
		return s.trueItems(v.reason, rung.Most+1, v.position)
	}
	return append(s.trueItems(v.reason, rung.Most, v.position), rung.If.Not())
}

// shortenLadders leaves out what is settled with no guess, which in a market is nearly everything.
func (s *Solver) shortenLadders() {
	s.shortenedAt = len(s.trail)
	all := make([]logic.Ladder, len(s.all))
	for number, ladder := range s.all {
		s.steps += 1 + len(ladder.Items) + len(ladder.Rungs)
		short := &all[number]
		var counted, count int
		for _, rung := range ladder.Rungs {
			for _, item := range ladder.Items[counted:rung.Length] {
				if s.isTrue[item] {
					count++
				} else if s.isOpen(item) {
					short.Items = append(short.Items, item)
				}
			}
			counted = rung.Length
			if most := rung.Most - count; most < len(short.Items) && !s.isTrue[rung.If.Not()] {
				short.Rungs = append(short.Rungs, logic.Rung{If: rung.If, Length: len(short.Items), Most: most})
			}
		}
	}
	s.all = all
}
