package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// trial makes one sample.
type trial func(ctx context.Context) (sample, error)

func command(args ...string) trial {
	return func(ctx context.Context) (s sample, err error) {
		self, err := os.Executable()
		if err != nil {
			return s, err
		}
		measure := exec.CommandContext(ctx, self, append([]string{"measure"}, args...)...) //nolint:gosec // this program
		measure.Stderr = os.Stderr
		output, err := measure.Output()
		return s, cmp.Or(err, json.Unmarshal(output, &s))
	}
}

// series is the samples of one trial.
type series []sample

// alternate runs the trials in turn, once to warm up and then so many times, so that each meets the same noise.
func alternate(ctx context.Context, runs int, trials ...trial) ([]series, error) {
	all := make([]series, len(trials))
	for run := range runs + 1 {
		for i, t := range trials {
			s, err := t(ctx)
			if err != nil {
				return nil, err
			} else if run > 0 {
				all[i] = append(all[i], s)
			}
		}
	}
	return all, nil
}

func median[T cmp.Ordered](s series, of func(i int, s sample) T) T {
	values := make([]T, len(s))
	for i := range s {
		values[i] = of(i, s[i])
	}
	return quantile(values, 0.5)
}

func (s series) time() time.Duration {
	return median(s, func(_ int, s sample) time.Duration { return s.Time })
}
func (s series) memory() int64 { return median(s, func(_ int, s sample) int64 { return s.Memory }) }

// against returns the median of the pairs' ratios.
func (s series) against(other series) string {
	return fmt.Sprintf("%.2f", median(s, func(i int, s sample) float64 { return s.Time.Seconds() / other[i].Time.Seconds() }))
}

// stage returns the median time of a stage, as `matchd solve --timings` prints it.
func (s series) stage(name string) time.Duration {
	return median(s, func(_ int, s sample) time.Duration {
		_, rest, _ := strings.Cut(s.Stderr, "timing: "+name+" ")
		text, _, _ := strings.Cut(rest, "\n")
		took, _ := time.ParseDuration(text)
		return took
	})
}

// quantile returns the value below which the given part of the values lie.
func quantile[T cmp.Ordered](values []T, part float64) T {
	return slices.Sorted(slices.Values(values))[int(part*float64(len(values)-1)+0.5)]
}
