package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// pauseCollector stops garbage collection until resume is called. Loading an instance keeps nearly all that it
// allocates, so collecting then would take time from both cores and free nothing.
//
// Afterwards the input is garbage, and most of the heap. So resume collects it at once, and the run then fills that
// room, which the process has in any case, before it collects again.
func pauseCollector() (resume func()) {
	usual := debug.SetGCPercent(-1)
	if usual < 0 {
		return func() {}
	}
	return func() {
		before := readBytes("/memory/classes/heap/objects:bytes")
		runtime.GC()
		live := max(readBytes("/gc/heap/live:bytes"), 1)
		debug.SetGCPercent(max(usual, int(100*before/live)))

		type sentinel struct{ _ *int } // which the next collection frees
		runtime.AddCleanup(&sentinel{}, func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}

func readBytes(metric string) uint64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
