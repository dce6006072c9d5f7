package operate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/database"
	"github.com/matchd/matchd/internal/store/verify"
)

// NewRestore returns the command restore.
func NewRestore() *cobra.Command {
	cmd := &cobra.Command{
		Use: "restore FILE", Short: "Check a backup, and make it the SQLite database",
		Long: `Check a backup as verify does, and then make it the SQLite database, which no server may be using. If FILE is -,
the backup comes from standard input. Nothing changes unless it is whole and sound.`,
		Example: "  matchd restore backup.db\n  kubectl exec -i deploy/matchd -- /matchd restore --replace - < backup.db",
		Args:    cobra.ExactArgs(1),
	}
	location := cmd.Flags().String("database", server.DefaultConfig().Database, "the SQLite `file` to restore")
	replace := cmd.Flags().Bool("replace", false,
		"go on if that exists; it is kept beside the new one, with .replaced- and the time in its name")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if strings.Contains(*location, "://") {
			return terminal.UsageError("restore PostgreSQL with pg_restore")
		}
		if info, err := os.Stat(*location); err == nil && info.Size() > 0 {
			if err := database.CheckUnused(cmd.Context(), *location); err != nil {
				return err
			}
			if !*replace {
				return fmt.Errorf("database %s exists; give --replace to put the backup in its place", *location)
			}
		}
		backup, err := openBackup(args[0])
		if err != nil {
			return err
		}
		defer func() { _ = backup.Close() }()
		return restore(cmd.Context(), *location, backup)
	}
	return cmd
}

func openBackup(name string) (*os.File, error) {
	if name == "-" && term.IsTerminal(int(os.Stdin.Fd())) {
		return nil, terminal.UsageError("a terminal would corrupt the backup; redirect it from a file, and run kubectl or docker exec with " +
			"-i alone")
	}
	if name == "-" {
		return os.Stdin, nil
	}
	if log, err := os.Stat(name + "-wal"); err == nil && log.Size() > 0 {
		return nil, fmt.Errorf("the latest commits of %s are in %[1]s-wal; restore a copy that matchd backup makes of it", name)
	}
	return os.Open(name)
}

func restore(ctx context.Context, location string, backup io.Reader) error {
	restoring, err := database.BeginRestore(location, backup)
	if err != nil {
		return err
	}
	defer restoring.Discard()
	report, err := soundReport(ctx, restoring.Copy)
	if err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	kept, err := restoring.Finish(ctx)
	if err != nil {
		return err
	}
	return terminal.WriteText(os.Stdout, func(t *terminal.Text) {
		verification(t, report)
		t.Line("Restored:", location)
		if kept != "" {
			t.Line("Kept:", kept+", which it replaces")
		}
	})
}

// soundReport verifies a backup, and takes any damage for an error.
func soundReport(ctx context.Context, backup string) (*verify.Report, error) {
	report, err := verify.Database(ctx, backup)
	if failure, ok := errors.AsType[*database.Error](err); ok && failure.Cause == database.Damaged {
		return nil, fmt.Errorf("the backup is damaged, or is not one of matchd's: %w", failure.Detail)
	}
	if err == nil && len(report.Damage) > 0 {
		return nil, fmt.Errorf("the backup is damaged: %s", strings.Join(report.Damage, "; "))
	}
	return report, err
}

// NewIdle returns the command idle.
func NewIdle() *cobra.Command {
	return &cobra.Command{
		Use: "idle", Short: "Do nothing until stopped, so that a pod holds its volume for a restore", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) { <-cmd.Context().Done() },
	}
}
