package source

import (
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/matchd/matchd/internal/memory"
)

// preferHugePages has the next so many bytes of the heap come in pages of 2 MiB, where Linux gives those only on request.
// A run touches all of its memory for the first time, and then at random, so small pages cost it many faults and
// many look-ups.
//
// Go has no setting for this. But the advice stays with the addresses, and Go uses freed addresses again before it asks
// for more. So this allocates blocks without touching them, gives the advice, and frees them.
func preferHugePages(bytes int64) {
	// A system refuses one allocation that is larger than its memory, even if it is never touched.
	const blockBytes = 256 << 20
	bytes = min(bytes, memory.DefaultBudget())
	var blocks [][]byte
	for ; bytes > 0; bytes -= blockBytes {
		block := make([]byte, min(bytes, blockBytes))
		adviseHugePages(block)
		blocks = append(blocks, block)
	}
	clear(blocks)
	runtime.GC()
}

// adviseHugePages is for memory that has not been touched. A kernel that cannot follow it leaves things as they were.
func adviseHugePages(block []byte) { _ = unix.Madvise(block, unix.MADV_HUGEPAGE) }
