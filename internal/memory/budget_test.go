package memory_test

import (
	"slices"
	"testing"

	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/memory"
)

func TestWhatABudgetAdmits(t *testing.T) {
	budget := memory.NewBudget(limits.Limit{Value: 10_000})
	want := func(what string, err error, admitted bool, reserved int64) {
		t.Helper()
		if (err == nil) != admitted || budget.Reserved() != reserved {
			t.Fatalf("%s: got %v, with %d reserved", what, err, budget.Reserved())
		}
	}
	first := budget.NewShare()
	second := budget.NewShare()
	want("the first", first.Grow(5000), true, 5000)
	want("one that fits beside it", second.Grow(5000), true, 10_000)
	want("small work", budget.NewShare().Grow(19), true, 10_000)
	want("growth with no room, which gives all back", second.Grow(1), false, 5000)
	want("growth past the budget, alone", first.Grow(20_000), true, 25_000)
	want("anything beside that", second.Grow(20), false, 25_000)
	want("work that depends on it", second.GrowBeside(first, 100), true, 25_100)
	second.Release()
	want("growth after a release", second.Grow(100), true, 25_000)
	budget.OnShortage = first.Release
	want("work for which a cache makes room", budget.NewShare().Grow(7000), true, 7000)
}

func TestAWaiterIsWokenWhenMemoryIsGivenBackAndNotByARefusal(t *testing.T) {
	budget := memory.NewBudget(limits.Limit{Value: 1000})
	held := budget.NewShare()
	if err := held.Grow(800); err != nil {
		t.Fatal(err)
	}
	freed := budget.Freed()
	isWoken := func() bool {
		select {
		case <-freed:
			return true
		default:
			return false
		}
	}

	refused := budget.NewShare()
	err := refused.Grow(800)
	refused.Release()
	if err == nil || isWoken() { // or else a waiter's own try would wake it, for ever
		t.Errorf("got %v, and woken is %v", err, isWoken())
	}
	held.Release()
	if !isWoken() {
		t.Error("it is not woken")
	}
}

func TestNoOwnerGetsAllOfTheMemory(t *testing.T) {
	budget := memory.NewBudget(limits.Limit{Value: 1000})
	takeAll := func(owner string) (taken int) {
		for budget.NewShareOf(owner, memory.Part{}).Grow(100) == nil {
			taken++
		}
		return taken
	}
	got := []int{takeAll("a"), takeAll("b"), takeAll("c"), takeAll("")}
	if want := []int{5, 2, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("they got %v, want %v", got, want)
	}
}
