package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
)

// searchedKinds are the markets for which no theorem promises a stable matching, by their flags to matchd generate.
var searchedKinds = []struct {
	flags  string
	config synth.Config
}{
	{"--with crossing", synth.Config{With: []string{"crossing"}}},
	{"--with couples", synth.Config{With: []string{"couples"}}},
	{"--with all-couples", synth.Config{With: []string{"all-couples"}}},
	{"--with families", synth.Config{With: []string{"families"}}},
	{"--with minimums", synth.Config{With: []string{"minimums"}}},
	{"--with sizes", synth.Config{With: []string{"sizes"}}},
	{"--oracle budget", synth.Config{Oracle: "budget"}},
}

func newSearchCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "search", Short: "How many markets the search settles, by rule and size", Args: cobra.NoArgs}
	sizes := cmd.Flags().IntSlice("doctors", []int{80, 400, 2000}, "the sizes of market")
	markets := cmd.Flags().Uint64("markets", 10, "how many markets of each kind and size, with the seeds from 1")
	only := cmd.Flags().String("only", "", "only the kinds whose flags have this word")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		printHeader("Market", "Doctors", "Stable", "Proved to have none", "Undecided", "Most blocks", "Median ms", "Longest ms")
		for _, kind := range searchedKinds {
			if !strings.Contains(kind.flags, *only) {
				continue
			}
			for _, doctors := range *sizes {
				kind.config.Doctors = doctors
				if err := printSearchRow(cmd.Context(), kind.flags, kind.config, max(1, *markets)); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return cmd
}

func printSearchRow(ctx context.Context, flags string, config synth.Config, markets uint64) error {
	var stable, noneExists, undecided, mostBlocks int
	var times []time.Duration
	for config.Seed = 1; config.Seed <= markets; config.Seed++ {
		instance, err := synth.Market(config)
		if err != nil {
			return err
		}
		start := time.Now()
		match, err := matchd.Solve(ctx, instance, nil)
		if err != nil {
			return err
		}
		times = append(times, time.Since(start))

		stability := match.GetStability()
		mostBlocks = max(mostBlocks, len(stability.GetBlocks())+len(stability.GetCoupleBlocks()))
		switch {
		case stability.GetVerdict() == pb.Verdict_VERDICT_STABLE:
			stable++
		case stability.GetNoneExists():
			noneExists++
		default:
			undecided++
		}
	}

	slices.Sort(times)
	printRow(
		"`"+flags+"`",
		fmt.Sprint(config.Doctors),
		fmt.Sprint(stable),
		fmt.Sprint(noneExists),
		fmt.Sprint(undecided),
		fmt.Sprint(mostBlocks),
		milliseconds(times[len(times)/2]),
		milliseconds(times[len(times)-1]),
	)
	return nil
}
