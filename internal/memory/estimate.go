package memory

import (
	"bytes"
	"math"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// The figures here are rounded up from the peaks of markets that `matchd generate` makes.

// ForMarket estimates what it takes to decode, compile and then solve or store a market of some encoded bytes and
// some entries, where a doctor or a hospital counts as several entries.
func ForMarket(encodedBytes, entries int64) int64 {
	const (
		copies        = 2 // as it came, and as it is stored
		bytesPerEntry = 36
	)
	return copies*encodedBytes + bytesPerEntry*entries
}

// ForTable estimates what it takes to import a table or a workbook.
func ForTable(content []byte) int64 {
	const (
		textGrowth   = 16
		zippedGrowth = 80
	)
	if bytes.HasPrefix(content, []byte("PK")) {
		return zippedGrowth * int64(len(content))
	}
	return textGrowth * int64(len(content))
}

// DefaultBudget returns three quarters of the memory that this process may use, which leaves the rest for garbage and
// for small work. That is GOMEMLIMIT, or else the container's limit, or else the machine's memory.
func DefaultBudget() int64 {
	available := debug.SetMemoryLimit(-1) // which only reads it
	for _, find := range []func() (uint64, error){memlimit.FromCgroup, memlimit.FromSystem} {
		if found, err := find(); err == nil && found > 0 && found <= math.MaxInt64 {
			available = min(available, int64(found))
		}
	}
	return available / 4 * 3
}

// FollowContainer has the garbage collector keep within a container's limit, unless GOMEMLIMIT has given it another.
func FollowContainer() {
	_, _ = memlimit.Set() // an error means that there is no such limit to follow
}
