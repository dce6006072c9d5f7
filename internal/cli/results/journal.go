package results

import (
	"bytes"
	"context"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/cli/remote"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/decode"
)

// NewJournal returns the command journal.
func NewJournal() *cobra.Command {
	cmd := &cobra.Command{
		Use: "journal MATCH -o FILE", Short: "Export a stored match with its instance, its result and every query and answer",
		Args: cobra.ExactArgs(1),
	}
	cmd.Flags().SortFlags = false
	output := terminal.AddInstanceOutput(cmd)
	labels := source.AddLabelFlag(cmd.Flags())
	server := remote.AddFlags(cmd.Flags(), remote.DefaultServer)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return server.WithClient(func(c *client.Client) error {
			journal, err := download(cmd.Context(), c, args[0])
			if err != nil {
				return err
			}
			labels.Apply(journal.GetInstance())
			return terminal.WriteMessage(*output, journal)
		})
	}
	return cmd
}

func download(ctx context.Context, c *client.Client, id string) (*pb.Journal, error) {
	match, err := c.GetMatch(ctx, &pb.GetMatchRequest{Id: id})
	if err != nil {
		return nil, err
	}
	if match.GetState() == pb.State_STATE_SUCCEEDED {
		match.Assignments, err = client.Collect(c.Assignments(ctx, id))
		if err != nil {
			return nil, err
		}
	}
	entries, err := client.Collect(c.Journal(ctx, id))
	if err != nil {
		return nil, err
	}

	var content bytes.Buffer
	err = remote.CopyChunks(ctx, &content, func() (remote.ChunkStream, error) {
		return c.DownloadInstance(ctx, &pb.DownloadInstanceRequest{Id: match.GetInstanceId(), Binary: true})
	})
	if err != nil {
		return nil, err
	}
	instance := &pb.Instance{}
	if err := decode.Binary(content.Bytes(), instance); err != nil {
		return nil, err
	}
	return &pb.Journal{Match: match, Instance: instance, Entries: entries}, nil
}
