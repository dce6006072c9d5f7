package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/testkit/process"
)

func newStored() *cobra.Command {
	cmd := &cobra.Command{Use: "stored", Short: "One large market through upload, match and paging", Args: cobra.NoArgs}
	doctors := cmd.Flags().Int("doctors", 1_000_000, "how many doctors")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		k, err := newKnown(ctx, synth.Config{Doctors: *doctors})
		if err != nil {
			return err
		}
		return withServer(ctx, func(server *process.Server, c *client.Client) error {
			began := time.Now()
			match, err := start(ctx, c, k.instance)
			if err != nil {
				return err
			}
			uploaded := time.Now()
			match, err = c.Wait(ctx, match.GetId(), nil)
			if err != nil {
				return err
			}
			matched := time.Now()
			got, err := client.Collect(c.Assignments(ctx, match.GetId()))
			paged := time.Now()
			peak, unread := process.Memory(server.PID(), "VmHWM")
			header("Doctors", "Upload ms", "Match ms", "Paging ms", "Total ms", "Server's peak MB", "Verdict")
			row(fmt.Sprint(*doctors), milliseconds(uploaded.Sub(began)), milliseconds(matched.Sub(uploaded)), milliseconds(paged.Sub(matched)),
				milliseconds(paged.Sub(began)), megabytes(peak), match.GetStability().GetVerdict().String())
			return cmp.Or(k.check(got, err), unread)
		})
	}
	return cmd
}
