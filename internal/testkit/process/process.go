// Package process builds matchd and runs it as a real process on loopback, for tests and benchmarks.
package process

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

const mainPackage = "github.com/matchd/matchd/cmd/matchd"

// Build builds matchd into a folder, as it is released: with no cgo. It needs to run within the module.
func Build(ctx context.Context, folder string) (string, error) {
	binary := filepath.Join(folder, "matchd")
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, mainPackage) //nolint:gosec // a folder of the caller's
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
	// Folder is the working directory.
	Folder string

	// Start sets these addresses, and chooses a free port for any that is empty.
	GRPC, HTTP, Metrics string

	process *os.Process
	exited  chan error

	mu  sync.Mutex // guards log
	log strings.Builder
}

// Start starts the server and waits until it serves. The process is killed when the context ends.
func (s *Server) Start(ctx context.Context) error {
	const freePort = "127.0.0.1:0"
	addressFlags := []string{
		"--grpc-addr", cmp.Or(s.GRPC, freePort),
		"--http-addr", cmp.Or(s.HTTP, freePort),
		"--metrics-addr", cmp.Or(s.Metrics, freePort),
	}
	args := slices.Concat(s.Command[1:], addressFlags)
	cmd := exec.CommandContext(ctx, s.Command[0], args...) //nolint:gosec // the caller's own command
	cmd.Dir = s.Folder

	stderr, err := cmd.StderrPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}

	serving := make(chan logLine, 1)
	exited := make(chan error, 1)
	s.process = cmd.Process
	s.exited = exited
	go func() {
		s.collectLog(stderr, serving)
		exited <- cmd.Wait()
		close(exited) // so that a second Stop does not wait for ever
	}()

	select {
	case line := <-serving:
		s.GRPC = line.GRPC
		s.HTTP = line.HTTP
		s.Metrics = line.Metrics
		return nil
	case err := <-exited:
		return fmt.Errorf("the server exited: %w\n%s", err, s.Log())
	case <-time.After(time.Minute):
		err := errors.New("the server did not start:\n" + s.Log())
		return errors.Join(err, s.Stop(os.Kill))
	}
}

// logLine is a line of the server's log. The one that says "serving" has the addresses.
type logLine struct {
	Message string `json:"msg"`
	GRPC    string `json:"grpc"`
	HTTP    string `json:"http"`
	Metrics string `json:"metrics"`
}

// collectLog keeps all that the process logs until it exits, and passes on the line that says that it serves.
func (s *Server) collectLog(stderr io.Reader, serving chan<- logLine) {
	reader := bufio.NewReader(stderr)
	for {
		text, err := reader.ReadBytes('\n')
		s.mu.Lock()
		s.log.Write(text) // even with an error, since the last line may have no end
		s.mu.Unlock()
		if err != nil {
			return
		}

		var line logLine
		if err := json.Unmarshal(text, &line); err != nil {
			continue // a panic, for one, is not logged as JSON
		}
		if line.Message == "serving" {
			serving <- line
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
	var kibibytes int64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0, err
	}
	return kibibytes * 1024, nil
}

// CPU returns the processor time that the server has used, to a hundredth of a second. It needs Linux.
func (s *Server) CPU() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.PID()))
	if err != nil {
		return 0, err
	}
	const userField = 11 // after the name, which may hold spaces
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	var user, system time.Duration
	_, err = fmt.Sscan(fields[userField]+" "+fields[userField+1], &user, &system)
	return (user + system) * 10 * time.Millisecond, err
}
