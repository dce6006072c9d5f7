package operate

import (
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/tenants"
)

// NewKey returns the command key.
func NewKey() *cobra.Command {
	cmd := &cobra.Command{
		Use: "key", Short: "Make an API key, and print its entry for --tenants-file", Args: cobra.NoArgs,
		Long: `Make an API key. The first line is the key, which is kept nowhere and cannot be shown again. The second is its entry,
which holds only a hash: put that under a tenant's keys in --tenants-file.`,
		Example: "  matchd key --name portal --role results --expires 2027-09-01\n  matchd key --key-file north.key",
	}
	var entry tenants.Key
	role := terminal.AddOneOf(cmd.Flags(), "role", "what it may do", tenants.OperatorRole, tenants.ResultsRole)
	cmd.Flags().StringVar(&entry.Name, "name", "", "what the log calls its holder")
	cmd.Flags().StringVar(&entry.Expires, "expires", "", "the `date` or time from which it is refused (default never)")
	keyFile := cmd.Flags().String("key-file", "", "write the key to a `file` that only you can read, and print only the entry")

	cmd.RunE = func(*cobra.Command, []string) error {
		if entry.Expires != "" {
			at, err := tenants.ParseExpiry(entry.Expires)
			if err != nil {
				return terminal.UsageError("--expires: " + err.Error())
			}
			if at.Before(time.Now()) {
				return terminal.UsageError("--expires: that has passed")
			}
		}
		key, hash := auth.NewKey()
		entry.SHA256 = hex.EncodeToString(hash)
		entry.Role = role.String()
		line, err := oneLine(entry)
		if err != nil {
			return err
		}

		err = terminal.WriteTo(*keyFile, func(w io.Writer) error {
			_, err := fmt.Fprintln(w, key)
			return err
		})
		if err == nil {
			_, err = fmt.Fprintf(terminal.Stdout, "- %s", line)
		}
		return err
	}
	return cmd
}

func oneLine(entry tenants.Key) ([]byte, error) {
	var node yaml.Node
	if err := node.Encode(entry); err != nil {
		return nil, err
	}
	node.Style = yaml.FlowStyle
	return yaml.Marshal(&node)
}
