// Package oracle defines what a hospital can be asked, and answers for hospitals that uploaded a spec.
//
// An oracle sees only its own pool of acceptable doctors, numbered from 0, luckiest first. So its
// memory follows the pool and not the market, and the tie-break is a comparison of numbers.
// No value here is safe for concurrent use: a hospital is worked on by one goroutine at a time.
package oracle

import "context"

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

// Preference is an order over sets that is known in full, such as a *Spec or a *Table.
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
	// If the work runs out it returns a feasible set, which it does not call exact.
	Best(among, keep Set, work *Work) Choice
}

// Choice is the best subset that a search found.
type Choice struct {
	Set     Set
	Exact   bool // no subset is better
	Settled bool // and of those as good, none is ahead by Settle
	Tied    bool // another subset was found to be as good
}

// Chooser is one hospital's choice function, over the doctors of its pool by their index there.
// A run uses only one of its methods. What they return is valid until the next call.
type Chooser interface {
	// Consider chooses from those it holds and the newcomers, and returns whom it rejects.
	// It may overwrite newcomers.
	Consider(ctx context.Context, newcomers []int32) (rejected []int32, err error)
	// Offer chooses from its whole pool less all who have declined, given those who did since the
	// last call. It returns its new offers, and any standing offers that it takes back.
	Offer(ctx context.Context, declined []int32) (offered, retracted []int32, err error)
}
