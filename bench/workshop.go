package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/testkit/process"
)

// workshop is a freshly built matchd, in a temporary folder that also holds the markets.
type workshop struct {
	binary, folder string
	// markets counts the files written, so that each has a name of its own.
	markets int
}

// withWorkshop builds matchd in a folder that lasts as long as f.
func withWorkshop(ctx context.Context, f func(*workshop) error) error {
	folder, err := os.MkdirTemp("", "matchd-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()

	binary, err := process.Build(ctx, folder)
	if err != nil {
		return err
	}
	return f(&workshop{binary: binary, folder: folder})
}

// buildBaseline builds the program in bench/baseline, and returns its path.
func (w *workshop) buildBaseline(ctx context.Context) (string, error) {
	path := filepath.Join(w.folder, "baseline")
	_, err := outputOf(ctx, "go", "build", "-o", path, "github.com/matchd/matchd/bench/baseline")
	return path, err
}

// generateCommand returns the command that writes a market with the given flags of `matchd generate`, and the JSON file's path.
func (w *workshop) generateCommand(flags string) (command []string, path string) {
	w.markets++
	path = filepath.Join(w.folder, fmt.Sprintf("%d.json", w.markets))
	return append([]string{w.binary, "generate", "-o", path}, strings.Fields(flags)...), path
}

// generate writes a market with the given flags of `matchd generate`, and returns the JSON file's path.
func (w *workshop) generate(ctx context.Context, flags string) (string, error) {
	command, path := w.generateCommand(flags)
	_, err := outputOf(ctx, command...)
	return path, err
}

// marketFiles is the paths of one market in two formats.
type marketFiles struct{ json, binpb string }

// generateBothFormats is generate, with a copy in binary protobuf.
func (w *workshop) generateBothFormats(ctx context.Context, flags string) (marketFiles, error) {
	path, err := w.generate(ctx, flags)
	if err != nil {
		return marketFiles{}, err
	}
	files := marketFiles{json: path, binpb: strings.TrimSuffix(path, ".json") + ".binpb"}
	_, err = outputOf(ctx, w.binary, "convert", files.json, "-o", files.binpb)
	return files, err
}

// solveTrial returns the trial that solves a file. It fails unless the verdict is stable, since matchd
// then exits with an error.
func (w *workshop) solveTrial(path string, flags ...string) trial {
	return commandTrial(append([]string{w.binary, "solve", path, "--format", "csv", "--timings"}, flags...)...)
}

// solve returns the result of `matchd solve`. It fails unless the verdict is stable.
func (w *workshop) solve(ctx context.Context, path string, flags ...string) (*pb.Match, error) {
	output, err := outputOf(ctx, append([]string{w.binary, "solve", path, "--format", "json"}, flags...)...)
	if err != nil {
		return nil, err
	}
	match := &pb.Match{}
	return match, protojson.Unmarshal(output, match)
}

// outputOf runs a command and returns what it prints. If it fails, the error has what it said on standard error.
func outputOf(ctx context.Context, command ...string) ([]byte, error) {
	var stderr strings.Builder
	child := exec.CommandContext(ctx, command[0], command[1:]...) //nolint:gosec // the benchmark's own commands
	child.Stderr = &stderr
	output, err := child.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w: %s", command, err, &stderr)
	}
	return output, nil
}
