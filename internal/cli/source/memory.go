package source

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// pauseCollector stops garbage collection until resume is called. Loading an instance keeps nearly all that it
// allocates, so collecting then would take time from both cores and free nothing.
//
// Afterwards the input is garbage, and most of the heap. So resume collects it at once, and the run then fills that
// room, which the process has in any case, before it collects again. A small input is not worth a collection.
func pauseCollector() (resume func()) {
	if ballast != nil {
		return func() {}
	}
	usual := debug.SetGCPercent(-1)
	if usual < 0 {
		return func() {}
	}
	return func() {
		const leastRoom = 96 << 20
		const usualLeastHeap = 4 << 20 // from which Go reckons until its first collection
		const leastWorthCollecting = 16 << 20
		loaded := heapMetric("/memory/classes/heap/objects:bytes")
		room := max(loaded, leastRoom)
		live := uint64(usualLeastHeap)
		if loaded >= leastWorthCollecting {
			runtime.GC()
			live = max(heapMetric("/gc/heap/live:bytes"), 1)
		}
		debug.SetGCPercent(max(usual, int(100*room/live)))

		// The next collection frees the sentinel, and so brings back the usual pace. Its pointer keeps Go from
		// packing it with other tiny objects, which could keep it alive.
		type sentinel struct{ _ *int }
		runtime.AddCleanup(&sentinel{}, func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}

func heapMetric(metric string) uint64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// ballast is never touched, so it takes no memory. It makes the heap seem large enough not to be collected after every small run.
var ballast []byte

// ExpectManyRuns suits the collector to a process that makes one small run after another.
func ExpectManyRuns() {
	const ballastBytes = 12 << 20
	ballast = make([]byte, ballastBytes)
}
