// Package process builds matchd and runs it as a real process on loopback, for tests and benchmarks.
package process

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// Build builds matchd into a folder, as it is released: with no cgo. It needs to run within the module.
func Build(ctx context.Context, folder string) (string, error) {
	binary := filepath.Join(folder, "matchd")
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/matchd/matchd/cmd/matchd") //nolint:gosec // a folder of the caller's
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return binary, nil
}

// Server is a `matchd serve` process. It keeps its addresses when it is started again.
type Server struct {
	// Command is the program and the arguments up to and including "serve" and its flags.
	Command []string
	Folder  string

	GRPC, HTTP, Metrics string

	process *os.Process
	exited  chan error
	mu      sync.Mutex
	log     strings.Builder
}

// Start starts the server and waits until it serves. The process is killed when the context ends.
func (s *Server) Start(ctx context.Context) error {
	free := "127.0.0.1:0"
	cmd := exec.CommandContext(ctx, s.Command[0], append(s.Command[1:len(s.Command):len(s.Command)], //nolint:gosec // the caller's own command
		"--grpc-addr", cmp.Or(s.GRPC, free), "--http-addr", cmp.Or(s.HTTP, free), "--metrics-addr", cmp.Or(s.Metrics, free))...)
	cmd.Dir = s.Folder
	stderr, err := cmd.StderrPipe()
	err = cmp.Or(err, cmd.Start())
	if err != nil {
		return err
	}
	serving := make(chan serving, 1)
	exited := make(chan error, 1)
	s.process = cmd.Process
	s.exited = exited
	go func() {
		s.follow(stderr, serving)
		exited <- cmd.Wait()
		close(exited)
	}()
	select {
	case at := <-serving:
		s.GRPC = at.GRPC
		s.HTTP = at.HTTP
		s.Metrics = at.Metrics
		return nil
	case err := <-exited:
		return fmt.Errorf("the server exited: %w\n%s", err, s.Log())
	case <-time.After(time.Minute):
		return errors.Join(errors.New("the server did not start:\n"+s.Log()), s.Stop(os.Kill))
	}
}

// serving is the line that the server logs once it listens.
type serving struct {
	Message string `json:"msg"`
	GRPC    string `json:"grpc"`
	HTTP    string `json:"http"`
	Metrics string `json:"metrics"`
}

func (s *Server) follow(stderr io.Reader, started chan<- serving) {
	for lines := bufio.NewReader(stderr); ; {
		line, err := lines.ReadBytes('\n')
		s.mu.Lock()
		s.log.Write(line)
		s.mu.Unlock()
		var at serving
		if err != nil {
			return
		} else if json.Unmarshal(line, &at) == nil && at.Message == "serving" {
			started <- at
		}
	}
}

// Log returns all that the server has logged, over all its starts.
func (s *Server) Log() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

// Stop sends a signal and returns how the process ended.
func (s *Server) Stop(signal os.Signal) error {
	_ = s.process.Signal(signal) // it may have ended already
	return <-s.exited
}

// PID returns the process's id.
func (s *Server) PID() int { return s.process.Pid }

// Memory returns a line of a process's status on Linux in bytes: VmRSS is now, and VmHWM the peak.
func Memory(pid int, line string) (bytes int64, err error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), line+":")
	_, err = fmt.Sscan(rest, &bytes)
	return bytes << 10, err
}
