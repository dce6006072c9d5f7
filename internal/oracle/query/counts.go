package query

import "github.com/matchd/matchd/internal/oracle"

// Counts is the queries asked of one hospital or of all.
type Counts struct {
	Queries      [oracle.Kinds]int64
	Batches      int64
	CriticalSets int64
}

// Total returns the number of queries of all kinds.
func (c Counts) Total() (total int64) {
	for _, n := range c.Queries {
		total += n
	}
	return total
}
