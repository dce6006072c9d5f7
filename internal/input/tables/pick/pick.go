// Package pick picks items from slices, and asks how many of them pass a test.
package pick

import (
	"slices"
)

// First returns the first n items, or all of them if there are fewer.
func First[T any](items []T, n int) []T {
	return items[:min(len(items), n)]
}

// Filter returns a new slice of the items that pass a test.
func Filter[T any](items []T, test func(T) bool) []T {
	var passed []T
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// FractionOf returns the fraction of some texts that pass a test, or 0 if there are no texts.
func FractionOf(texts []string, test func(string) bool) float64 {
	passed := 0
	for _, text := range texts {
		if test(text) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(texts)))
}

// AllPass reports whether there are some items, and every one passes a test.
func AllPass[T any](items []T, test func(T) bool) bool {
	fails := func(item T) bool { return !test(item) }
	return len(items) > 0 && !slices.ContainsFunc(items, fails)
}

// MostPass reports whether more than half of some texts pass a test. The heuristics ask for a majority, and not
// for all, so that a few slips are reported in their cells and do not change what their column is taken to be.
func MostPass(texts []string, test func(string) bool) bool {
	return FractionOf(texts, test) > 0.5
}

// AtLeastHalfPass is like MostPass, but exactly half is enough.
func AtLeastHalfPass(texts []string, test func(string) bool) bool {
	return FractionOf(texts, test) >= 0.5
}
