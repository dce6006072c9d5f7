package query

import (
	"testing"

	"github.com/matchd/matchd/internal/oracle"
)

func TestCircularComparisonsAreFound(t *testing.T) {
	entry := func(a, b int32, order int8) Entry {
		return Entry{compareQuery(oracle.Set{a}, oracle.Set{b}), oracle.Answer{Order: order}}
	}
	ordered := []Entry{entry(0, 1, 1), entry(1, 2, 0), entry(2, 3, 1), entry(3, 4, 1), entry(5, 6, 0)}
	if cycle := findCycle(append(ordered[:5:5], entry(0, 3, 1))); cycle != nil {
		t.Errorf("found %v in an order", cycle)
	}
	if cycle := findCycle(append(ordered[:5:5], entry(0, 3, -1))); len(cycle) != 4 {
		t.Errorf("found %v, want the four comparisons among 0 to 3", cycle)
	}
}
