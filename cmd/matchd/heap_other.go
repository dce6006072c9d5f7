//go:build !linux

package main

// prepareHeap does nothing where there are no transparent huge pages to ask for.
func prepareHeap(string) {}
