// Package oracle defines what a hospital can be asked, and answers for hospitals that uploaded a spec.
//
// An oracle sees only its own pool of acceptable doctors, numbered from 0, luckiest first. So its
// memory follows the pool and not the market, and the tie-break is a comparison of numbers.
// No value here is safe for concurrent use: a hospital is worked on by one goroutine at a time.
package oracle

import (
	"context"
	"fmt"
)

// Kind is a kind of query.
type Kind uint8

// The kinds of query.
const (
	Verify Kind = iota
	Compare
	Value
	Choose
	Kinds // how many there are
)

func (k Kind) String() string { return [Kinds]string{"verify", "compare", "value", "choose"}[k] }

// Query is a question about set A. B is the other set of a Compare, or those to keep in a Choose.
type Query struct {
	Kind Kind
	A, B Set
}

// Answer holds the fields that its query's kind calls for.
type Answer struct {
	Chosen     Set
	Value      int64 // in millionths
	Order      int8  // positive if A is better, negative if B is
	Verified   bool
	Infeasible bool
}

// Oracle answers queries in batches.
type Oracle interface {
	// Ask returns an answer for each query, in order.
	Ask(ctx context.Context, queries []Query) ([]Answer, error)
}

// Preference is an order over sets that is known in full: a *Spec or a *Table.
type Preference interface {
	// Size is the size of the pool.
	Size() int
	// Feasible reports whether the hospital can hold s.
	Feasible(s Set) bool
	// Compare is positive if a is better than b, negative if it is worse and 0 if they tie.
	Compare(a, b Set) int
	// Verify reports whether no subset of s is strictly better than s. If the context ends, the result means nothing.
	Verify(ctx context.Context, s Set) bool
	// Best returns a best subset of among; of several, one that holds keep, and then the luckiest.
	Best(among, keep Set, work *Work) Choice
}

// Choice is the best subset that a search found.
type Choice struct {
	Set     Set
	Exact   bool // no subset is better
	Settled bool // and of those as good, none is ahead by Settle
	Tied    bool // another subset was found to be as good
}

// Local answers verify, compare and choose from a preference.
type Local struct {
	Preference Preference
	// BreakTies makes compare strict by the tie-break, which suits only a spec that is substitutable
	// by construction: elsewhere a lottery can destroy substitutability.
	BreakTies bool
	// Steps is the work budget of each choose.
	Steps int64
	// TieBroken records that the tie-break decided an answer.
	TieBroken bool
}

// Ask implements Oracle.
func (l *Local) Ask(ctx context.Context, queries []Query) ([]Answer, error) {
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		switch q.Kind {
		case Verify:
			answers[i].Verified = l.Preference.Verify(ctx, q.A)
		case Compare:
			answers[i].Order = int8(l.compare(q.A, q.B))
		case Choose:
			choice := l.Preference.Best(q.A, q.B, NewWork(ctx, l.Steps))
			if !choice.Exact {
				return nil, fmt.Errorf("no best subset of %d doctors was proved within %d search steps", len(q.A), l.Steps)
			}
			answers[i].Chosen = choice.Set
		default:
			spec, ok := l.Preference.(*Spec)
			if !ok || spec.Ranked {
				return nil, fmt.Errorf("only a valuation can answer a %s query", q.Kind)
			}
			score := spec.Score(q.A)
			answers[i].Value = score.Value
			answers[i].Infeasible = !score.Feasible
		}
	}
	return answers, ctx.Err()
}

func (l *Local) compare(a, b Set) int {
	order := l.Preference.Compare(a, b)
	if order == 0 && l.BreakTies && l.Preference.Feasible(a) {
		l.TieBroken = true
		return Luckier(a, b)
	}
	return order
}

// Work is a budget of search steps, which a cancelled context also ends. It counts steps and not
// time, so that a result is the same on any machine.
type Work struct {
	done <-chan struct{}
	left int64
}

// NewWork returns a budget of the given steps.
func NewWork(ctx context.Context, steps int64) *Work { return &Work{done: ctx.Done(), left: steps} }

// Spend takes steps from the budget, and reports whether it had them.
func (w *Work) Spend(steps int) bool {
	select {
	case <-w.done:
		w.left = -1
	default:
		w.left -= int64(steps)
	}
	return w.left >= 0
}

// Left returns the steps that remain.
func (w *Work) Left() int64 { return max(w.left, 0) }

// Within calls f with at most the given steps of this budget, and charges what it used.
func (w *Work) Within(steps int64, f func(part *Work)) {
	part := Work{done: w.done, left: min(steps, w.left)}
	before := part.left
	f(&part)
	w.left -= before - part.left
}
