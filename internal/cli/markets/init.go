package markets

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/tables"
	"github.com/matchd/matchd/internal/input/tables/layoutfile"
	"github.com/matchd/matchd/internal/limits"
)

// NewInit returns the command init.
func NewInit() *cobra.Command {
	cmd := &cobra.Command{
		Use: "init FOLDER", Short: "Write matchd.yaml, which says how each table is read",
		Long: `Work out how some tables are read, and write that beside them as matchd.yaml, for you to check and correct.
Other commands then follow it, and guess nothing. What cannot be worked out is listed at its top.

In place of a FOLDER, give one table or workbook, or --doctors and --hospitals.`,
		Example: "  matchd init forms/\n  matchd init forms/ --score-column none --ignore old.csv",
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	output := flags.StringP("output", "o", "", "the `file` to write; - is standard output (default matchd.yaml beside the tables)")
	force := flags.Bool("force", false, "replace that file if it exists")
	in := source.AddFlags(flags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if _, err := in.TakeArguments(args, 0); err != nil {
			return err
		}
		if _, err := os.Stat(cmp.Or(in.Path, in.Doctors)); err != nil {
			return err
		}
		if !in.IsTables() || source.IsLayout(in.Path) {
			return terminal.UsageError("give a folder of tables, or a table; a market in JSON needs no layout")
		}
		path := cmp.Or(*output, filepath.Join(in.Folder(), layoutfile.Name))
		if _, err := os.Stat(path); err == nil && !*force {
			return fmt.Errorf("%s exists; edit it, or replace it with --force", path)
		}
		return writeLayout(cmd.Context(), in, path)
	}
	return cmd
}

func writeLayout(ctx context.Context, in *source.Input, path string) error {
	sources, err := in.Sources(nil)
	if err != nil {
		return err
	}
	folder := filepath.Dir(path)
	if path == "-" {
		folder = in.Folder()
	}
	for i := range sources {
		sources[i].Name, err = relativePath(folder, sources[i].Path)
		if err != nil {
			return err
		}
	}
	files, err := source.ReadSources(sources)
	if err != nil {
		return err
	}

	read, err := tables.Propose(ctx, files, in.TableOptions(), limits.Local())
	if err != nil {
		return err
	}
	source.TellHowRead(read)
	for _, problem := range read.GetProblems() {
		terminal.Tell("to do", problem)
	}

	text, err := layoutfile.Format(read.GetLayout(), read.GetProblems())
	if err != nil {
		return err
	}
	err = terminal.WriteTo(path, func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
	if err == nil && path != "-" {
		terminal.Tell("wrote", path+"; check it, since nothing in it is questioned again")
	}
	return err
}

// relativePath returns a path as a layout in some folder spells it.
func relativePath(folder, path string) (string, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	path, err = filepath.Abs(path)
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(folder, path)
	return filepath.ToSlash(relative), err
}
