package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/testkit/process"
)

func newCallbacks() *cobra.Command {
	cmd := &cobra.Command{Use: "callbacks", Short: "A market in which every hospital answers verify and compare over a stream of its own", Args: cobra.NoArgs}
	config := synth.Config{}
	cmd.Flags().IntVar(&config.Doctors, "doctors", 2000, "how many doctors")
	cmd.Flags().IntVar(&config.Hospitals, "hospitals", 200, "how many hospitals")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		k, err := newKnown(ctx, config)
		if err != nil {
			return err
		}
		for _, h := range k.instance.GetHospitals() {
			h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{}}}
		}
		return withServer(ctx, func(_ *process.Server, c *client.Client) error {
			began := time.Now()
			match, err := start(ctx, c, k.instance)
			if err != nil {
				return err
			}
			var hosts []func() error
			for h, hospital := range k.instance.GetHospitals() {
				oracle, err := callback.NewSpecHost(k.market, int32(h), k.options)
				if err != nil {
					return err
				}
				hosts = append(hosts, func() error { return c.Host(ctx, match.GetId(), hospital.GetId(), oracle) })
			}
			if err := parallel.All(hosts...); err != nil {
				return err
			}
			match, err = c.Wait(ctx, match.GetId(), nil)
			if err != nil {
				return err
			}
			took := time.Since(began)
			queries := match.GetQueries().GetVerify() + match.GetQueries().GetCompare()
			header("Hospitals", "Doctors", "Seconds", "Queries", "Queries a second", "Round trips", "Rounds")
			row(fmt.Sprint(config.Hospitals), fmt.Sprint(config.Doctors), fmt.Sprintf("%.1f", took.Seconds()), fmt.Sprint(queries),
				fmt.Sprintf("%.0f", float64(queries)/took.Seconds()), fmt.Sprint(match.GetQueries().GetRoundTrips()), fmt.Sprint(match.GetSummary().GetRounds()))
			return k.check(client.Collect(c.Assignments(ctx, match.GetId())))
		})
	}
	return cmd
}
