package terminal

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Require marks some flags as ones that must be given.
func Require(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		_ = cmd.MarkFlagRequired(name) // fails only for a flag that does not exist
	}
}

// OneOf is a flag that takes one of a few words.
type OneOf struct {
	words []string
	Index int
	Given bool
}

// AddOneOf adds such a flag. Its first word is the default.
func AddOneOf(flags *pflag.FlagSet, name, usage string, words ...string) *OneOf {
	o := &OneOf{words: words}
	flags.Var(o, name, usage)
	return o
}

func (o *OneOf) String() string { return o.words[o.Index] }

// Type implements pflag.Value. The help then shows the words.
func (o *OneOf) Type() string { return strings.Join(o.words, "|") }

// Set implements pflag.Value.
func (o *OneOf) Set(word string) error {
	index := slices.Index(o.words, word)
	if index < 0 {
		return fmt.Errorf("must be one of %s", strings.Join(o.words, ", "))
	}
	o.Index = index
	o.Given = true
	return nil
}

// AddInstanceOutput adds --output to a command that writes one message.
func AddInstanceOutput(cmd *cobra.Command) *string {
	return cmd.Flags().StringP("output", "o", "-", "the `file` to write, ending in .json or .binpb; - is JSON on standard output")
}

// ReadEnvironment sets each flag that the command line did not from its variable, if that is not empty.
func ReadEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(f *pflag.Flag) {
		name := "MATCHD_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !f.Changed && f.Name != "help" {
			if invalid := flags.Set(f.Name, value); invalid != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", name, invalid))
			}
			_ = flags.SetAnnotation(f.Name, fromEnvironment, []string{name}) // fails only for a flag that does not exist
		}
	})
	return err
}

// fromEnvironment is the annotation of a flag that its variable has set.
const fromEnvironment = "matchd-variable"

// IsTyped reports whether a flag is on the command line. A variable may be meant for other commands.
func IsTyped(flags *pflag.FlagSet, name string) bool {
	f := flags.Lookup(name)
	return f != nil && f.Changed && f.Annotations[fromEnvironment] == nil
}
