package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/input/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/solver"
	"github.com/matchd/matchd/internal/version"
)

func newJournal() *cobra.Command {
	cmd := &cobra.Command{
		Use: "journal MATCH -o FILE", Short: "Export a stored match with its instance, its result and every query and answer",
		Args: cobra.ExactArgs(1),
	}
	cmd.Flags().SortFlags = false
	output := addInstanceOutput(cmd)
	server := addConnectionFlags(cmd.Flags(), defaultServer)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return server.with(func(c *client.Client) error {
			journal, err := download(cmd.Context(), c, args[0])
			if err != nil {
				return err
			}
			return writeMessage(*output, journal)
		})
	}
	return cmd
}

func download(ctx context.Context, c *client.Client, id string) (*pb.Journal, error) {
	match, err := c.GetMatch(ctx, &pb.GetMatchRequest{Id: id})
	if err == nil && match.GetState() == pb.State_STATE_SUCCEEDED {
		match.Assignments, err = client.Collect(c.Assignments(ctx, id))
	}
	if err != nil {
		return nil, err
	}
	journal := &pb.Journal{Match: match, Instance: &pb.Instance{}}
	journal.Entries, err = client.Collect(c.Journal(ctx, id))
	if err != nil {
		return nil, err
	}
	stream, err := c.DownloadInstance(ctx, &pb.DownloadInstanceRequest{Id: match.GetInstanceId(), Binary: true})
	var content bytes.Buffer
	if err == nil {
		err = copyChunks(&content, stream)
	}
	if err != nil {
		return nil, err
	}
	return journal, decode.Binary(content.Bytes(), journal.GetInstance())
}

func newReplay() *cobra.Command {
	cmd := &cobra.Command{
		Use: "replay FILE", Short: "Run an exported match again offline, and check that the result is the same",
		Args: cobra.ExactArgs(1),
	}
	out := addResultFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		journal := &pb.Journal{}
		if err := readMessage(args[0], journal); err != nil {
			return err
		}
		result, err := replay(cmd.Context(), journal)
		if err != nil {
			return inFile(args[0], err)
		}
		return out.writeResult(cmd.Context(), result)
	}
	return cmd
}

func replay(ctx context.Context, journal *pb.Journal) (*solver.Result, error) {
	stored := journal.GetMatch()
	m, err := market.Compile(journal.GetInstance(), limits.Local())
	options, badOptions := resolveLocally(stored.GetOptions())
	err = cmp.Or(err, badOptions)
	if err != nil {
		return nil, err
	}
	if m.Digest() != stored.GetInstanceDigest() {
		return nil, errors.New("the instance does not have the digest that the match was run on")
	}
	if stored.GetMatchdVersion() != version.String() {
		tell("note", "the match was run by matchd "+stored.GetMatchdVersion()+", which may have asked other queries than this version does")
	}
	result, err := solver.Solve(ctx, m, options, callback.NewTranscript(journal.GetEntries()))
	if err != nil || stored.GetState() != pb.State_STATE_SUCCEEDED {
		return result, err
	}
	if !slices.EqualFunc(result.Assignments(), stored.GetAssignments(), func(a, b *pb.Assignment) bool { return proto.Equal(a, b) }) {
		return nil, errors.New("the replay gives another matching than the one stored")
	}
	tell("replayed", fmt.Sprintf("%d answers, to the same matching as stored", len(journal.GetEntries())))
	return result, nil
}
