package decode

import (
	"unsafe"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// alias returns bytes as a string without copying them.
func alias(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) } //nolint:gosec // the callers promise not to change them

// arena hands out small slices from large allocations.
type arena[T string | int32 | pb.Doctor] struct {
	free []T
	size int // of the last allocation
}

// take returns n zero values.
func (a *arena[T]) take(n int) []T {
	if n > len(a.free) {
		a.size = min(max(2*a.size, 16), 1<<13)
		if n > a.size/8 {
			return make([]T, n)
		}
		a.free = make([]T, a.size)
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

// keep returns a lasting copy of a scratch list.
func (a *arena[T]) keep(scratch []T) []T {
	if len(scratch) == 0 {
		return nil
	}
	kept := a.take(len(scratch))
	copy(kept, scratch)
	return kept
}
