package operate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/database"
)

// NewBackup returns the command backup.
func NewBackup() *cobra.Command {
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy an SQLite database to a new file, while a server uses it",
		Long: `Copy an SQLite database to a new file, while a server uses it. If FILE is -, the copy goes to standard output. If it is
a folder, the copy is named for the time, and is verified.`,
		Example: "  matchd backup backup.db\n  kubectl exec deploy/matchd -- /matchd backup - > backup.db",
		Args:    cobra.ExactArgs(1),
	}
	location := cmd.Flags().String("database", server.DefaultConfig().Database, "the SQLite `file` to copy")
	keep := cmd.Flags().Uint("keep", 0,
		"in a folder, delete all but this many of the newest backups, once the new one is verified; 0 keeps all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		target, err := os.Stat(args[0])
		switch isFolder := err == nil && target.IsDir() && args[0] != "-"; {
		case strings.Contains(*location, "://"):
			return terminal.UsageError("back up PostgreSQL with pg_dump")
		case isFolder:
			return backUpInto(cmd.Context(), *location, args[0], int(min(*keep, math.MaxInt32)))
		case *keep > 0:
			return terminal.UsageError("--keep is for a folder of backups, which must exist")
		case args[0] != "-":
			return database.Backup(cmd.Context(), *location, args[0])
		case terminal.StdoutIsTerminal():
			return terminal.UsageError("a terminal would corrupt the copy; redirect it to a file, and run kubectl or docker exec without -t")
		default:
			return terminal.WriteTo("-", func(w io.Writer) error { return database.StreamBackup(cmd.Context(), *location, w) })
		}
	}
	return cmd
}

// backupName is a layout of time, whose names sort from the oldest.
const backupName = "matchd-20060102T150405.000Z.db"

// backUpInto gives a copy its name only once it is verified, so that no damaged one ever pushes a sound one out.
func backUpInto(ctx context.Context, location, folder string, keep int) error {
	name := filepath.Join(folder, time.Now().UTC().Format(backupName))
	partial := name + ".partial"
	if err := database.Backup(ctx, location, partial); err != nil {
		return err
	}
	if _, err := soundReport(ctx, partial); err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	if err := os.Rename(partial, name); err != nil {
		return err
	}
	if _, err := fmt.Fprintln(os.Stdout, name); err != nil || keep == 0 {
		return err
	}
	return prune(folder, keep)
}

// prune also removes what a backup that was killed has left, if a later one has been made since.
func prune(folder string, keep int) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	newer := 0
	for _, entry := range slices.Backward(entries) {
		stem, isPartial := strings.CutSuffix(entry.Name(), ".partial")
		if _, notOurs := time.Parse(backupName, stem); notOurs != nil {
			continue
		}
		if newer >= keep || isPartial && newer > 0 {
			err = errors.Join(err, os.Remove(filepath.Join(folder, entry.Name())))
		} else if !isPartial {
			newer++
		}
	}
	return err
}
