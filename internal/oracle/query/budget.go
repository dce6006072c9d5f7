package query

import (
	"fmt"
	"sync/atomic"
)

// Budget is the queries that a run may still ask. All its hospitals share it, concurrently.
type Budget struct {
	limit        int64
	queriesSpent atomic.Int64
	namesSpent   atomic.Int64
}

// NewBudget returns a budget of the given number of queries.
func NewBudget(limit int64) *Budget { return &Budget{limit: limit} }

// Spend takes queries from the budget, or returns a *BudgetError.
func (b *Budget) Spend(queries int64) error {
	spent := b.queriesSpent.Add(queries)
	if spent > b.limit {
		return &BudgetError{Limit: b.limit}
	}
	return nil
}

// IsHalfSpent reports whether half the queries or more have been asked.
func (b *Budget) IsHalfSpent() bool { return b.queriesSpent.Load() >= b.limit/2 }

// The queries to untrusted oracles are kept, to check later answers against. So that a run's memory is
// bounded, there is also a limit on the doctors that those queries name.
const (
	// namesPerQuery is how many they may name for each query of the budget.
	namesPerQuery = 16
	// A smaller budget counts as minQueriesForNames, so that it may still be spent on large sets.
	minQueriesForNames = 1 << 24
	// A larger budget counts as maxQueriesForNames, so that the product cannot overflow.
	maxQueriesForNames = 1 << 50
)

// spendNames charges for the doctors named in a batch, or returns a *BudgetError.
func (b *Budget) spendNames(doctors int) error {
	allowed := namesPerQuery * min(max(b.limit, minQueriesForNames), maxQueriesForNames)
	spent := b.namesSpent.Add(int64(doctors))
	if spent > allowed {
		cause := fmt.Sprintf("the queries would name over %d doctors in all (offering choose needs far fewer)", allowed)
		return &BudgetError{Limit: b.limit, Cause: cause}
	}
	return nil
}

// BudgetError says that a run needs more queries than it may ask.
type BudgetError struct {
	Limit int64
	Cause string // what needs them, if that is known beforehand
}

func (e *BudgetError) Error() string {
	if e.Cause != "" {
		return fmt.Sprintf("%s; that is past the budget of %d queries", e.Cause, e.Limit)
	}
	return fmt.Sprintf("the run needs more than its budget of %d queries", e.Limit)
}
