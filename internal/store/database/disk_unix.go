//go:build linux || darwin

package database

import (
	"path/filepath"
	"syscall"
)

// DiskFree returns the share of its disk that an SQLite database can still grow into, and whether that is known.
func (s *DB) DiskFree() (share float64, known bool) {
	if s.name != "sqlite" {
		return 0, false
	}
	var disk syscall.Statfs_t
	if err := syscall.Statfs(filepath.Dir(s.location), &disk); err != nil || disk.Blocks == 0 {
		return 0, false
	}
	return float64(disk.Bavail) / float64(disk.Blocks), true
}
