package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/testkit/process"
)

func newStoredCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "stored", Short: "One large market through upload, match and paging", Args: cobra.NoArgs}
	doctors := cmd.Flags().Int("doctors", 1_000_000, "how many doctors")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return runStored(cmd.Context(), *doctors) }
	return cmd
}

func runStored(ctx context.Context, doctors int) error {
	m, err := newSolvedMarket(ctx, synth.Config{Doctors: doctors})
	if err != nil {
		return err
	}

	return withServer(ctx, func(server *process.Server, c *client.Client) error {
		began := time.Now()
		match, err := uploadAndStart(ctx, c, m.instance)
		if err != nil {
			return err
		}
		uploaded := time.Now()

		match, err = c.Wait(ctx, match.GetId(), nil)
		if err != nil {
			return err
		}
		matched := time.Now()

		assignments, err := client.Collect(c.Assignments(ctx, match.GetId()))
		if err != nil {
			return err
		}
		paged := time.Now()

		peakMemory, err := process.Memory(server.PID(), "VmHWM")
		if err != nil {
			return err
		}

		printHeader("Doctors", "Upload ms", "Match ms", "Paging ms", "Total ms", "Server's peak MB", "Verdict")
		printRow(
			fmt.Sprint(doctors),
			milliseconds(uploaded.Sub(began)),
			milliseconds(matched.Sub(uploaded)),
			milliseconds(paged.Sub(matched)),
			milliseconds(paged.Sub(began)),
			megabytes(peakMemory),
			match.GetStability().GetVerdict().String(),
		)
		return m.check(assignments)
	})
}
