package query

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestCircularComparisonsAreFound(t *testing.T) {
	entry := func(a, b int32, order int8) Entry {
		return Entry{Query: compareQuery(oracle.Set{a}, oracle.Set{b}), Answer: oracle.Answer{Order: order}}
	}
	// The first five comparisons say that 0 > 1 = 2 > 3 > 4, and that 5 = 6.
	endingWith := func(last Entry) []Entry {
		return []Entry{entry(0, 1, 1), entry(1, 2, 0), entry(2, 3, 1), entry(3, 4, 1), entry(5, 6, 0), last}
	}

	if cycle := findCycle(endingWith(entry(0, 3, 1))); cycle != nil {
		t.Errorf("with 0 > 3: found %v in an order", cycle)
	}
	if cycle := findCycle(endingWith(entry(0, 3, -1))); len(cycle) != 4 {
		t.Errorf("with 0 < 3: found %v, want the four comparisons among 0 to 3", cycle)
	}
}
