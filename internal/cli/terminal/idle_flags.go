package terminal

import (
	"strings"

	"github.com/spf13/pflag"
)

// A flag that has no effect is most likely a slip. Earlier releases took such commands, so they get a warning and go on.

// FlagsAddedBy returns the names of the flags that a function adds.
func FlagsAddedBy(add func(*pflag.FlagSet)) (names []string) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	add(flags)
	flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	return names
}

// WarnOfIdleFlags names those of some flags that were typed, with the reason why they have no effect.
func WarnOfIdleFlags(flags *pflag.FlagSet, reason string, names []string) {
	var typed []string
	for _, name := range names {
		if IsTyped(flags, name) {
			typed = append(typed, "--"+name)
		}
	}
	if len(typed) > 0 {
		Tell("warning", "ignoring "+strings.Join(typed, ", ")+", since "+reason)
	}
}
