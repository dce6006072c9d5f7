//go:build !linux

package source

func preferHugePages(int64) {}

func adviseHugePages([]byte) {}
