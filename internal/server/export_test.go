package server

import (
	"maps"
	"slices"
)

// DownloadPaths returns the routes that the gateway serves with handlers of its own.
func DownloadPaths() []string { return slices.Sorted(maps.Keys(new(gateway).downloads())) }
