package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/matchd/matchd/internal/cli/markets"
	"github.com/matchd/matchd/internal/cli/source"
	"github.com/matchd/matchd/internal/cli/terminal"
)

// A process takes longer to start than a small market does to solve. So the Python package keeps a worker, which runs one command
// after another. Each request is a line of JSON and then its input, and each reply a line of JSON and then its output. The package
// carries its own binary, so this may change with any release.

type workerRequest struct {
	Arguments  []string `json:"arguments"`
	Folder     string   `json:"folder"`
	InputBytes int      `json:"inputBytes"`
	input      []byte
}

type workerReply struct {
	Status      int    `json:"status"`
	Errors      string `json:"errors"`
	OutputBytes int    `json:"outputBytes"`
}

func newWorker() *cobra.Command {
	return &cobra.Command{
		Use: "worker", Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return work(cmd.Context(), os.Stdin, os.Stdout) },
	}
}

// work ends with its input, even within a command, since whoever wanted that is then gone.
func work(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	requests := make(chan workerRequest)
	go func() {
		defer stop()
		readRequests(bufio.NewReader(in), requests)
	}()

	source.ExpectManyRuns()
	terminal.ForProgram = true
	for {
		select {
		case <-ctx.Done():
			return nil
		case request := <-requests:
			if err := serveRequest(ctx, request, out); err != nil {
				return err
			}
		}
	}
}

func readRequests(in *bufio.Reader, requests chan<- workerRequest) {
	for {
		var request workerRequest
		line, err := in.ReadBytes('\n')
		if err != nil || json.Unmarshal(line, &request) != nil || request.InputBytes < 0 {
			return
		}
		request.input = make([]byte, request.InputBytes)
		if _, err := io.ReadFull(in, request.input); err != nil {
			return
		}
		requests <- request
	}
}

func serveRequest(ctx context.Context, request workerRequest, out io.Writer) error {
	var output, errorOutput bytes.Buffer
	terminal.Stdin = bytes.NewReader(request.input)
	terminal.Stdout = &output
	terminal.Stderr = &errorOutput

	// It does not stay in the caller's folder, which could then not be deleted on Windows.
	if err := os.Chdir(request.Folder); err != nil {
		return err
	}
	status := run(ctx, rootFor(request.Arguments), request.Arguments)
	_ = os.Chdir(os.TempDir())

	header, err := json.Marshal(workerReply{Status: status, Errors: errorOutput.String(), OutputBytes: output.Len()})
	if err != nil {
		return err
	}
	_, err = out.Write(slices.Concat(header, []byte("\n"), output.Bytes()))
	return err
}

// rootFor has only the command that is asked for, since making them all takes longer than a small solve.
func rootFor(arguments []string) *cobra.Command {
	commands := map[string]func() *cobra.Command{"solve": markets.NewSolve, "simulate": markets.NewSimulate, "convert": markets.NewConvert}
	root := &cobra.Command{
		Use: "matchd", SilenceUsage: true, SilenceErrors: true, CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	if len(arguments) > 0 && commands[arguments[0]] != nil {
		root.AddCommand(commands[arguments[0]]())
	}
	return root
}
