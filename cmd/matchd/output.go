package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/term"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// isStdout reports whether the path of an output means standard output.
func isStdout(path string) bool { return path == "" || path == "-" }

func stdoutIsTerminal() bool { return term.IsTerminal(int(os.Stdout.Fd())) }

// writeTo writes to standard output, or to a file that appears only once it is whole.
func writeTo(path string, write func(io.Writer) error) error {
	if isStdout(path) {
		return writeBuffered(os.Stdout, write)
	}
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() { // a device or a link must not be replaced
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		return writeAndClose(file, write)
	}

	file, err := os.CreateTemp(filepath.Dir(path), ".matchd-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(file.Name()) }() // which finds nothing once it has been renamed
	if err := writeAndClose(file, write); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

func writeAndClose(file *os.File, write func(io.Writer) error) error {
	err := writeBuffered(file, write)
	return errors.Join(err, file.Close())
}

func writeBuffered(w io.Writer, write func(io.Writer) error) error {
	out := bufio.NewWriterSize(w, 64<<10)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}

// writeJSON writes a message with fixed spacing, which protojson by itself avoids. Results show their
// zero counts; instances leave out what is not set.
func writeJSON(w io.Writer, message proto.Message, zeros bool) error {
	const longestIndented = 1 << 20 // nobody reads more than this by eye
	data, err := protojson.MarshalOptions{EmitDefaultValues: zeros}.Marshal(message)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if len(data) < longestIndented {
		err = json.Indent(&out, data, "", "  ")
	} else {
		err = json.Compact(&out, data)
	}
	if err != nil {
		return err
	}
	out.WriteByte('\n')
	_, err = out.WriteTo(w)
	return err
}

// printResult prints a message as JSON, or else as describe has it.
func printResult(format *oneOf, message proto.Message, describe func(*text)) error {
	return writeTo("", func(w io.Writer) error {
		if format.String() == "json" {
			return writeJSON(w, message, true)
		}
		return writeText(w, describe)
	})
}

// exitFor returns the exit status of a verdict.
func exitFor(s *pb.Stability) error {
	switch s.GetVerdict() {
	case pb.Verdict_VERDICT_STABLE:
		return nil
	case pb.Verdict_VERDICT_STABLE_IF_SUBSTITUTABLE:
		tell("note", "stable provided that these hospitals' preferences are substitutable: "+problem.List(s.GetUnproved()))
		return nil
	case pb.Verdict_VERDICT_UNSTABLE:
		return &exitError{exitUnstable, "the matching is not stable"}
	default:
		return &exitError{exitUnknown, "the matching could not be proved stable at " + problem.List(s.GetUnproved())}
	}
}
