// Package version names this build of matchd.
package version

import "runtime/debug"

// stamp may be set with -ldflags "-X github.com/matchd/matchd/internal/version.stamp=v1.2.3".
var stamp string

// fallback names a build that has neither a stamp nor a module version.
const fallback = "v0.1.0-dev"

// String returns the stamp, or else the module version that Go derives from the commit.
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return fallback
}
