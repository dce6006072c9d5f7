package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// trial makes one sample.
type trial func(ctx context.Context) (sample, error)

// series is the samples of one trial.
type series []sample

// runInTurn returns a series for each trial. It takes them in turn, so that each meets the same noise:
// once to warm up, and then the given number of times.
func runInTurn(ctx context.Context, runs int, trials ...trial) ([]series, error) {
	all := make([]series, len(trials))
	for run := range runs + 1 {
		for i, runTrial := range trials {
			s, err := runTrial(ctx)
			if err != nil {
				return nil, err
			}
			if run > 0 {
				all[i] = append(all[i], s)
			}
		}
	}
	return all, nil
}

func (s series) medianTime() time.Duration {
	times := make([]time.Duration, len(s))
	for i := range s {
		times[i] = s[i].Time
	}
	return median(times)
}

func (s series) medianMemory() int64 {
	peaks := make([]int64, len(s))
	for i := range s {
		peaks[i] = s[i].PeakMemory
	}
	return median(peaks)
}

// medianStageTime returns the median time of a stage, as `matchd solve --timings` prints it.
func (s series) medianStageTime(stage string) time.Duration {
	times := make([]time.Duration, len(s))
	for i := range s {
		_, rest, _ := strings.Cut(s[i].Stderr, "timing: "+stage+" ")
		text, _, _ := strings.Cut(rest, "\n")
		times[i], _ = time.ParseDuration(text) // A stage that was not printed counts as 0.
	}
	return median(times)
}

// ratioTo returns, for a table, the median ratio of each run's time to that of the same run of another series.
func (s series) ratioTo(other series) string {
	ratios := make([]float64, len(s))
	for i := range s {
		ratios[i] = s[i].Time.Seconds() / other[i].Time.Seconds()
	}
	return fmt.Sprintf("%.2f", median(ratios))
}

func median[T cmp.Ordered](values []T) T { return quantile(values, 0.5) }

// quantile returns the value below which the given part of the values lie.
func quantile[T cmp.Ordered](values []T, part float64) T {
	sorted := slices.Sorted(slices.Values(values))
	nearest := math.Round(part * float64(len(sorted)-1))
	return sorted[int(nearest)]
}
