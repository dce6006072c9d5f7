// Command matchd finds and audits stable matchings, from files or as a server.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/version"
)

// The exit statuses, besides 0.
const (
	exitFailure  = 1
	exitUsage    = 2
	exitUnstable = 3
	exitUnknown  = 4
)

// exitError ends the program with a status other than exitFailure.
type exitError struct {
	status  int
	message string
}

func (e *exitError) Error() string { return e.message }

func usageError(message string) error { return &exitError{exitUsage, message} }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal kills
	os.Exit(run(ctx))
}

func run(ctx context.Context) int {
	root := newRoot()
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := readEnvironment(cmd.Flags()); err != nil {
			return err
		}
		if err := cmd.ValidateRequiredFlags(); err != nil {
			return err
		}
		parsed = true
		return nil
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}

	exit := exitErrorOf(err)
	if !parsed {
		exit.status = exitUsage
	}
	fmt.Fprintln(os.Stderr, "matchd:", exit.message)
	if exit.status == exitUsage {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
	}
	return exit.status
}

// exitErrorOf puts an error in the command line's terms, which unlike the library's include flags.
func exitErrorOf(err error) *exitError {
	if exit, ok := errors.AsType[*exitError](err); ok {
		return exit
	}
	if errors.As(err, new(*query.BudgetError)) {
		return &exitError{exitFailure, err.Error() + " (--max-queries)"}
	}
	s, fromServer := status.FromError(err)
	switch {
	case !fromServer:
		return &exitError{exitFailure, err.Error()}
	case s.Code() == codes.Unauthenticated:
		return &exitError{exitFailure, "the server needs a valid API key or host token; give one, and nothing else, " +
			"in --token-file or MATCHD_TOKEN"}
	default:
		return &exitError{exitFailure, fmt.Sprintf("%s (%s)", s.Message(), s.Code())}
	}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "matchd",
		Short: "Stable matching where hospitals have preferences over sets of doctors",
		Long: `matchd finds stable matchings where hospitals have preferences over sets of doctors, and audits each one.

Every flag can also be set in the environment: --tie-break is MATCHD_TIE_BREAK.
Exit status: 0 done, 1 bad input or failure, 2 wrong usage, 3 unstable, 4 verdict unknown.`,
		Version: version.String(), SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(
		newSolve(), newInit(), newCheck(), newChoose(), newExplain(), newReport(), newCompare(), newConvert(), newGenerate(),
		newServe(), newHost(), newJournal(), newReplay(), newBackup(), newVerify(), newHealthcheck(),
		&cobra.Command{
			Use: "version", Short: "Print the version", Args: cobra.NoArgs,
			Run: func(*cobra.Command, []string) { fmt.Println("matchd", version.String()) },
		},
	)
	return root
}

// readEnvironment sets each flag that the command line did not from its variable, if that is not empty.
func readEnvironment(flags *pflag.FlagSet) (err error) {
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

// isTyped reports whether a flag is on the command line. A variable may be meant for other commands.
func isTyped(flags *pflag.FlagSet, name string) bool {
	f := flags.Lookup(name)
	return f != nil && f.Changed && f.Annotations[fromEnvironment] == nil
}

// tell writes a line of progress or a warning, which never go to standard output.
func tell(label, text string) { fmt.Fprintln(os.Stderr, label+": "+printable(text)) }

func warnAll(warnings []string) {
	for _, warning := range warnings {
		tell("warning", warning)
	}
}
