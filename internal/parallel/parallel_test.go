package parallel

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestForLeavesACoreWhileAnyoneAsks(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	cores := func() int32 {
		var tasks atomic.Int32
		if err := For(100, func() func(int) error {
			tasks.Add(1)
			return func(int) error { return nil }
		}); err != nil {
			t.Fatal(err)
		}
		return tasks.Load()
	}
	first := LeaveACore()
	second := LeaveACore()
	got := []int32{cores()}
	first()
	got = append(got, cores())
	second()
	got = append(got, cores())
	if !slices.Equal(got, []int32{2, 2, 3}) {
		t.Errorf("got %v", got)
	}
}
