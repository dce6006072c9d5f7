package operate

import (
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/database"
)

// NewBackup returns the command backup.
func NewBackup() *cobra.Command {
	cmd := &cobra.Command{
		Use: "backup FILE", Short: "Copy an SQLite database to a new file, while a server uses it",
		Long:    "Copy an SQLite database to a new file, while a server uses it. If FILE is -, the copy goes to standard output.",
		Example: "  matchd backup backup.db\n  kubectl exec deploy/matchd -- /matchd backup - > backup.db",
		Args:    cobra.ExactArgs(1),
	}
	location := cmd.Flags().String("database", server.DefaultConfig().Database, "the SQLite `file` to copy")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case strings.Contains(*location, "://"):
			return terminal.UsageError("back up PostgreSQL with pg_dump")
		case args[0] != "-":
			return database.Backup(cmd.Context(), *location, args[0])
		case term.IsTerminal(int(os.Stdout.Fd())):
			return terminal.UsageError("a terminal would corrupt the copy; redirect it to a file, and run kubectl or docker exec without -t")
		default:
			return terminal.WriteTo("-", func(w io.Writer) error { return database.StreamBackup(cmd.Context(), *location, w) })
		}
	}
	return cmd
}
