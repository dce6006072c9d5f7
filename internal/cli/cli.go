// Package cli is the command line. It gathers the commands, which its folders hold by subject, and turns an error
// into an exit status.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/matchd/matchd/internal/cli/hosting"
	"github.com/matchd/matchd/internal/cli/markets"
	"github.com/matchd/matchd/internal/cli/operate"
	"github.com/matchd/matchd/internal/cli/organise"
	"github.com/matchd/matchd/internal/cli/results"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/oracle/query"
	"github.com/matchd/matchd/internal/version"
)

// Main runs the command in the process's arguments, and exits.
func Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal kills
	os.Exit(run(ctx, NewRoot(), os.Args[1:]))
}

func run(ctx context.Context, root *cobra.Command, arguments []string) int {
	root.SetArgs(arguments)
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := terminal.ReadEnvironment(cmd.Flags()); err != nil {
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
		exit.Status = terminal.ExitUsage
	}
	_, _ = fmt.Fprintln(terminal.Stderr, "matchd:", exit.Message)
	if exit.Status == terminal.ExitUsage {
		_, _ = fmt.Fprintf(terminal.Stderr, "See '%s --help'.\n", cmd.CommandPath())
	}
	return exit.Status
}

// exitErrorOf puts an error in the command line's terms, which unlike the library's include flags.
func exitErrorOf(err error) *terminal.ExitError {
	if exit, ok := errors.AsType[*terminal.ExitError](err); ok {
		return exit
	}
	message := err.Error()
	switch s, fromServer := status.FromError(err); {
	case errors.As(err, new(*query.BudgetError)):
		message += " (--max-queries)"
	case s.Code() == codes.Unauthenticated:
		message = "the server needs a valid API key or host token; give one, and nothing else, in --token-file or MATCHD_TOKEN"
	case fromServer:
		message = fmt.Sprintf("%s (%s)", s.Message(), s.Code())
	}
	return &terminal.ExitError{Status: terminal.ExitFailure, Message: message}
}

// NewRoot returns the command matchd, with all the others under it.
func NewRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "matchd",
		Short: "Stable matching where hospitals have preferences over sets of doctors",
		Long: `matchd finds stable matchings where hospitals have preferences over sets of doctors, and audits each one.

Every flag can also be set in the environment: --tie-break is MATCHD_TIE_BREAK.
Exit status: 0 done, 1 bad input or failure, 2 wrong usage, 3 unstable, 4 verdict unknown.`,
		Version: version.String(), SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(
		markets.NewSolve(), markets.NewSimulate(), markets.NewInit(), markets.NewCheck(), markets.NewChoose(), results.NewExplain(),
		results.NewReport(),
		results.NewCompare(), markets.NewConvert(), markets.NewGenerate(),
		organise.NewSeason(), operate.NewServe(), hosting.NewHost(), results.NewJournal(), results.NewReplay(), operate.NewBackup(),
		operate.NewRestore(), operate.NewIdle(), operate.NewVerify(),
		operate.NewKey(), operate.NewHealthcheck(), newWorker(),
		&cobra.Command{
			Use: "version", Short: "Print the version", Args: cobra.NoArgs,
			Run: func(*cobra.Command, []string) { fmt.Println("matchd", version.String()) },
		},
	)
	return root
}
