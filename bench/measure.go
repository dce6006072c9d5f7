package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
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
	Time       time.Duration
	PeakMemory int64 // in bytes, or 0 if it was not measured
	Stderr     string
	// Matching is the hash of the "doctor,hospital" lines that it printed, in any order.
	Matching [sha256.Size]byte
}

// newMeasureCommand returns a hidden command that runs its arguments and prints their sample as JSON.
// A child's peak memory starts from its parent's, so the parent must be this small process and not the
// benchmark, which may hold a market.
func newMeasureCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "measure", Hidden: true, DisableFlagParsing: true}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := measure(cmd.Context(), args)
		if err != nil {
			return err
		}
		return json.NewEncoder(os.Stdout).Encode(s)
	}
	return cmd
}

// commandTrial returns the trial that runs a command, by way of the measure command.
func commandTrial(args ...string) trial {
	return func(ctx context.Context) (sample, error) {
		self, err := os.Executable()
		if err != nil {
			return sample{}, err
		}
		parent := exec.CommandContext(ctx, self, append([]string{"measure"}, args...)...) //nolint:gosec // this program
		parent.Stderr = os.Stderr
		output, err := parent.Output()
		if err != nil {
			return sample{}, err
		}

		var s sample
		err = json.Unmarshal(output, &s)
		return s, err
	}
}

// measure runs a command as a child of this process.
func measure(ctx context.Context, args []string) (sample, error) {
	output, err := os.CreateTemp("", "matchd-bench")
	if err != nil {
		return sample{}, err
	}
	defer func() {
		_ = output.Close()
		_ = os.Remove(output.Name())
	}()

	var stderr bytes.Buffer
	child := exec.CommandContext(ctx, args[0], args[1:]...) //nolint:gosec // the user's own command
	child.Stdout = output
	child.Stderr = &stderr

	start := time.Now()
	if err := child.Run(); err != nil {
		return sample{}, fmt.Errorf("%v: %w: %s", args, err, &stderr)
	}
	s := sample{Time: time.Since(start), Stderr: stderr.String()}
	if usage, ok := child.ProcessState.SysUsage().(*syscall.Rusage); ok {
		s.PeakMemory = usage.Maxrss * 1024 // Linux gives it in KiB.
	}

	printed, err := os.ReadFile(output.Name())
	if err != nil {
		return sample{}, err
	}
	s.Matching = hashPairs(matchedPairs(string(printed)))
	return s, nil
}

// matchedPairs returns "doctor,hospital" for each line of CSV, but for the header and for unplaced doctors.
func matchedPairs(csv string) (pairs []string) {
	for line := range strings.Lines(csv) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		if len(cells) > 1 && cells[1] != "" && cells[1] != "hospital" {
			pairs = append(pairs, cells[0]+","+cells[1])
		}
	}
	return pairs
}

// hashPairs sorts the pairs and returns their hash.
func hashPairs(pairs []string) [sha256.Size]byte {
	slices.Sort(pairs)
	return sha256.Sum256([]byte(strings.Join(pairs, "\n")))
}
