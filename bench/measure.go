package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// sample is one run of a whole process.
type sample struct {
	Time   time.Duration
	Memory int64
	Stderr string
	// Matching is the hash of the "doctor,hospital" lines that it printed, in any order.
	Matching [sha256.Size]byte
}

// newMeasure runs a command for the benchmark. A child's peak memory starts from its parent's, so
// the parent must be this small process and not the benchmark, which may hold a market.
func newMeasure() *cobra.Command {
	return &cobra.Command{Use: "measure", Hidden: true, DisableFlagParsing: true, RunE: func(cmd *cobra.Command, args []string) error {
		output, err := os.CreateTemp("", "matchd-bench")
		if err != nil {
			return err
		}
		defer func() { _ = errors.Join(output.Close(), os.Remove(output.Name())) }()
		var stderr bytes.Buffer
		child := exec.CommandContext(cmd.Context(), args[0], args[1:]...) //nolint:gosec // the user's own command
		child.Stdout = output
		child.Stderr = &stderr
		start := time.Now()
		if err := child.Run(); err != nil {
			return fmt.Errorf("%v: %w: %s", args, err, &stderr)
		}
		s := sample{Time: time.Since(start), Stderr: stderr.String()}
		if usage, ok := child.ProcessState.SysUsage().(*syscall.Rusage); ok {
			s.Memory = usage.Maxrss << 10
		}
		printed, err := os.ReadFile(output.Name())
		var pairs []string
		for line := range strings.Lines(string(printed)) {
			if cells := strings.Split(strings.TrimSpace(line), ","); len(cells) > 1 && cells[1] != "" && cells[1] != "hospital" {
				pairs = append(pairs, cells[0]+","+cells[1])
			}
		}
		s.Matching = hashPairs(pairs)
		return cmp.Or(err, json.NewEncoder(os.Stdout).Encode(s))
	}}
}

func hashPairs(pairs []string) [sha256.Size]byte {
	slices.Sort(pairs)
	return sha256.Sum256([]byte(strings.Join(pairs, "\n")))
}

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
