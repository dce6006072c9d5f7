package main

import (
	"bytes"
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
	"github.com/matchd/matchd/internal/result"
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
		return server.withClient(func(c *client.Client) error {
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
	err = copyChunks(ctx, &content, func() (chunkStream, error) {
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

func newReplay() *cobra.Command {
	cmd := &cobra.Command{
		Use: "replay FILE", Short: "Run an exported match again offline, and check that the result is the same",
		Args: cobra.ExactArgs(1),
	}
	out := addResultFlags(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := refuseOverwrites(out.files(), namedFile{"FILE", args[0]}); err != nil {
			return err
		}
		journal := &pb.Journal{}
		if err := readMessage(args[0], journal); err != nil {
			return err
		}
		replayed, err := replay(cmd.Context(), journal)
		if err != nil {
			return inFile(args[0], err)
		}
		return out.writeResult(cmd.Context(), replayed)
	}
	return cmd
}

func replay(ctx context.Context, journal *pb.Journal) (*result.Result, error) {
	stored := journal.GetMatch()
	m, err := market.Compile(journal.GetInstance(), limits.Local())
	if err != nil {
		return nil, err
	}
	options, err := solver.Restore(stored.GetOptions())
	if err != nil {
		return nil, err
	}
	if m.Digest() != stored.GetInstanceDigest() {
		return nil, errors.New("the instance does not have the digest that the match was run on")
	}
	if stored.GetMatchdVersion() != version.String() {
		tell("note", "the match was run by matchd "+stored.GetMatchdVersion())
	}

	replayed, err := solver.Solve(ctx, m, options, callback.NewTranscript(journal.GetEntries()))
	if err != nil {
		return nil, err
	}
	if stored.GetState() != pb.State_STATE_SUCCEEDED {
		return replayed, nil
	}
	if !slices.EqualFunc(replayed.Assignments(), stored.GetAssignments(), func(a, b *pb.Assignment) bool { return proto.Equal(a, b) }) {
		return nil, errors.New("the replay gives another matching than the one stored")
	}
	tell("replayed", fmt.Sprintf("%d answers, to the same matching as stored", len(journal.GetEntries())))
	return replayed, nil
}
