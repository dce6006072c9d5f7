//go:build !linux

package source

func preferHugePages(int64) {}
