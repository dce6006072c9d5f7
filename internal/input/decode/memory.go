package decode

import (
	"unsafe"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// alias returns bytes as a string without copying them.
func alias(data []byte) string {
	return unsafe.String(unsafe.SliceData(data), len(data)) //nolint:gosec // the callers promise not to change them
}

// aliasBytes is the reverse of alias. The bytes must only be read.
func aliasBytes(text string) []byte {
	return unsafe.Slice(unsafe.StringData(text), len(text)) //nolint:gosec // as above
}

const (
	// An arena's blocks double from minBlockSize to maxBlockSize values, so that a small input wastes little.
	minBlockSize = 16
	maxBlockSize = 1 << 13
	// No new block is started for a slice of more than one part in maxBlockShare of it. Such a slice gets
	// its own allocation, so that little of the old block goes unused.
	maxBlockShare = 8
)

// arena hands out small slices from large blocks, which saves an allocation for each.
type arena[T string | int32 | pb.Doctor | pb.HospitalPair | pb.Category] struct {
	free      []T
	blockSize int
}

// take returns n zero values.
func (a *arena[T]) take(n int) []T {
	if n > len(a.free) {
		a.blockSize = min(max(2*a.blockSize, minBlockSize), maxBlockSize)
		if n > a.blockSize/maxBlockShare {
			return make([]T, n)
		}
		a.free = make([]T, a.blockSize)
	}

	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

// copyOf returns a lasting copy of a scratch list.
func (a *arena[T]) copyOf(scratch []T) []T {
	if len(scratch) == 0 {
		return nil
	}
	kept := a.take(len(scratch))
	copy(kept, scratch)
	return kept
}
