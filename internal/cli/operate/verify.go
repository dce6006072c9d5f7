package operate

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/verify"
)

// NewVerify returns the command verify.
func NewVerify() *cobra.Command {
	cmd := &cobra.Command{
		Use: "verify [DATABASE]", Short: "Check a database or a backup for damage",
		Long: `Check every checksum in an SQLite file or a PostgreSQL location, and audit every result again. It changes
nothing, and a server may be using the location. The exit status is 1 if anything is damaged.`,
		Example: "  matchd verify backup.db\n  matchd verify --database postgres://matchd@db/matchd",
		Args:    cobra.MaximumNArgs(1),
	}
	location := cmd.Flags().String("database", server.DefaultConfig().Database, "an SQLite file or a postgres:// URL, in place of DATABASE")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			if terminal.IsTyped(cmd.Flags(), "database") {
				return terminal.UsageError("give a DATABASE or --database, not both")
			}
			*location = args[0]
		}
		report, err := verify.Database(cmd.Context(), *location)
		if err != nil {
			return err
		}
		if report.Format == 1 {
			terminal.Tell("note", "format 1 has no checksums, so only digests and audits could show damage")
		}
		if err := terminal.WriteText(os.Stdout, func(t *terminal.Text) { verification(t, report) }); err != nil {
			return err
		}
		if len(report.Damage) > 0 {
			return errors.New("the database is damaged; restore it from a backup that passes this check")
		}
		return nil
	}
	return cmd
}

func verification(t *terminal.Text, r *verify.Report) {
	t.Line("Format:", fmt.Sprint(r.Format))
	t.Line("Checked:", fmt.Sprintf("%d instances, %d matches, %d results, %d answers", r.Instances, r.Matches, r.Results, r.Answers))
	if r.Seasons > 0 {
		t.Line("Seasons:", fmt.Sprint(r.Seasons))
	}
	for _, damage := range r.Damage {
		t.Line("Damaged:", damage)
	}
	if len(r.Damage) == 0 {
		t.Line("Sound:", "nothing is damaged")
	}
}
