package runner

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestTheSpareWorkerLeavesAWorkerTimeToClaimItsMatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &Claimer{Workers: 1}
		want := func(when string, stuck bool) {
			t.Helper()
			if got := r.workersAreStuck(); got != stuck {
				t.Errorf("%s: stuck is %v", when, got)
			}
		}
		for range 2 { // at the start, and after a long rest
			want("with no job", false)
			r.countBusy(1)
			want("with a job just taken", false)
			time.Sleep(2 * stuckAfter)
			want("with a long job", true)
			r.countBusy(-1)
			time.Sleep(time.Hour)
		}
	})
}
