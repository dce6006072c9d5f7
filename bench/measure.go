package main

import (
	"bytes"
	"cmp"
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
