//go:build !linux && !darwin

package store

// DiskFree is not known on this system.
func (*Store) DiskFree() (share float64, known bool) { return 0, false }
