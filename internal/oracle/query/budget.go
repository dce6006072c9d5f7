package query

import (
	"fmt"
	"sync/atomic"
)

// Budget is the queries that a run may still put. All its hospitals share it, concurrently.
type Budget struct {
	limit int64
	spent atomic.Int64
	named atomic.Int64
}

// NewBudget returns a budget of the given number of queries.
func NewBudget(limit int64) *Budget { return &Budget{limit: limit} }

// Spend takes queries from the budget, or returns a *BudgetError.
func (b *Budget) Spend(queries int64) error {
	if b.spent.Add(queries) > b.limit {
		return &BudgetError{Limit: b.limit}
	}
	return nil
}

// namedPerQuery is how many doctors the queries to untrusted oracles may name, on average over the whole budget.
// Those queries are kept to check answers against, so this bounds a run's memory.
const namedPerQuery = 16

func (b *Budget) spendNames(doctors int) error {
	if allowed := namedPerQuery * min(max(b.limit, 1<<24), 1<<50); b.named.Add(int64(doctors)) > allowed {
		return &BudgetError{Limit: b.limit, Cause: fmt.Sprintf("the queries would name over %d doctors in all (offering choose needs far fewer)", allowed)}
	}
	return nil
}

// BudgetError says that a run needs more queries than it may put.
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
