// Package parallel spreads work over the cores and turns a panic into an error, so that a fault in
// one match cannot take down the server from a goroutine that nobody watches.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// PanicError is a recovered panic.
type PanicError struct {
	Cause string
	Stack []byte
}

func (e *PanicError) Error() string { return "internal error: " + e.Cause }

// Guard calls f and returns a panic in it as a *PanicError.
func Guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &PanicError{Cause: fmt.Sprint(cause), Stack: debug.Stack()}
		}
	}()
	return f()
}

// All calls every function at once, waits for them all and returns the error of the first that failed.
func All(functions ...func() error) error {
	errs := make([]error, len(functions))
	var running sync.WaitGroup
	for i := 1; i < len(functions); i++ {
		running.Go(func() { errs[i] = Guard(functions[i]) })
	}
	if len(functions) > 0 {
		errs[0] = Guard(functions[0])
	}
	running.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// leaving counts those who have asked that a core be left.
var leaving atomic.Int32

// LeaveACore makes For leave one core free, until done is called. Go has no priorities, and while every core computes it looks at the
// network only about every 10 ms. So work that runs while many people wait for short calls should not take them all.
func LeaveACore() (done func()) {
	leaving.Add(1)
	return func() { leaving.Add(-1) }
}

// For calls a task for each of 0 to n-1, on every core, and stops early at an error. Each core makes
// its own task with newTask, so that a task can keep scratch memory; the indices it sees ascend.
func For(n int, newTask func() func(i int) error) error {
	cores := min(max(1, runtime.GOMAXPROCS(0)-int(min(1, leaving.Load()))), n)
	// A core takes a batch of indices at a time. Batches are few enough that taking one costs little, and
	// many enough that the cores finish together when some tasks are slower than others.
	const batchesPerCore = 16
	batch := max(1, n/(batchesPerCore*max(cores, 1)))
	var next atomic.Int64
	work := func() error {
		task := newTask()
		for {
			start := int(next.Add(int64(batch))) - batch
			if start >= n {
				return nil
			}
			for i := start; i < min(start+batch, n); i++ {
				if err := task(i); err != nil {
					next.Store(int64(n))
					return err
				}
			}
		}
	}
	workers := make([]func() error, cores)
	for i := range workers {
		workers[i] = work
	}
	return All(workers...)
}

// Each is For for a task that needs no scratch memory.
func Each(n int, task func(i int) error) error {
	return For(n, func() func(int) error { return task })
}
