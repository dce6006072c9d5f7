//go:build !linux && !darwin

package database

// DiskFree is not known on this system.
func (*DB) DiskFree() (share float64, known bool) { return 0, false }
