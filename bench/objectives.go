package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
)

func newObjectivesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "objectives", Short: "What each objective gains and costs, by size", Args: cobra.NoArgs}
	sizes := cmd.Flags().IntSlice("doctors", []int{4500, 45_000, 450_000}, "the sizes of market")
	with := cmd.Flags().StringSlice("with", []string{"indifferent"}, "the rules, as for matchd generate")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		printHeader("Doctors", "Objective", "Placed", "Bound", "Proved best", "ms")
		for _, doctors := range *sizes {
			instance, err := synth.Market(synth.Config{Doctors: doctors, With: *with})
			if err != nil {
				return err
			}
			for objective := range pb.Objective(len(pb.Objective_name)) {
				if err := printObjectiveRow(cmd.Context(), instance, objective); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return cmd
}

func printObjectiveRow(ctx context.Context, instance *pb.Instance, objective pb.Objective) error {
	start := time.Now()
	match, err := matchd.Solve(ctx, instance, &pb.Options{Objective: objective})
	if err != nil {
		return err
	}
	s := match.GetSummary()
	printRow(fmt.Sprint(s.GetDoctors()), objective.String(), fmt.Sprint(s.GetPlaced()), fmt.Sprint(s.GetPlacedBound()),
		fmt.Sprint(s.GetOptimal()), milliseconds(time.Since(start)))
	return nil
}
