package main

import (
	"context"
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

func newCallbacksCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "callbacks",
		Short: "A market in which every hospital answers verify and compare over a stream of its own",
		Args:  cobra.NoArgs,
	}
	config := synth.Config{}
	cmd.Flags().IntVar(&config.Doctors, "doctors", 2000, "how many doctors")
	cmd.Flags().IntVar(&config.Hospitals, "hospitals", 200, "how many hospitals")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return runCallbacks(cmd.Context(), config) }
	return cmd
}

func runCallbacks(ctx context.Context, config synth.Config) error {
	m, err := newSolvedMarket(ctx, config)
	if err != nil {
		return err
	}
	// The server sees only callbacks. The specs stay here, in the compiled market, to answer them.
	for _, hospital := range m.instance.GetHospitals() {
		hospital.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{}}}
	}

	return withServer(ctx, func(_ *process.Server, c *client.Client) error {
		began := time.Now()
		match, err := uploadAndStart(ctx, c, m.instance)
		if err != nil {
			return err
		}
		if err := hostEveryHospital(ctx, c, m, match.GetId()); err != nil {
			return err
		}
		match, err = c.Wait(ctx, match.GetId(), nil)
		if err != nil {
			return err
		}
		took := time.Since(began)

		queries := match.GetQueries().GetVerify() + match.GetQueries().GetCompare()
		printHeader("Hospitals", "Doctors", "Seconds", "Queries", "Queries a second", "Round trips", "Rounds")
		printRow(
			fmt.Sprint(config.Hospitals),
			fmt.Sprint(config.Doctors),
			fmt.Sprintf("%.1f", took.Seconds()),
			fmt.Sprint(queries),
			perSecond(queries, took),
			fmt.Sprint(match.GetQueries().GetRoundTrips()),
			fmt.Sprint(match.GetSummary().GetRounds()),
		)
		return m.fetchAndCheck(ctx, c, match.GetId())
	})
}

// hostEveryHospital answers the queries of a match, with a stream for each hospital, until it ends.
func hostEveryHospital(ctx context.Context, c *client.Client, m *solvedMarket, matchID string) error {
	var hosts []func() error
	for i, hospital := range m.instance.GetHospitals() {
		oracle, err := callback.NewSpecHost(m.market, int32(i), m.options)
		if err != nil {
			return err
		}
		hosts = append(hosts, func() error { return c.Host(ctx, matchID, hospital.GetId(), oracle) })
	}
	return parallel.All(hosts...)
}
