// Package terminal is what every command shares: its flags, what it prints, the files that it writes, and how it exits.
package terminal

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
)

// These are the process's own, but for a worker, which gives each command others.
var (
	Stdin  io.Reader = os.Stdin
	Stdout io.Writer = os.Stdout
	Stderr io.Writer = os.Stderr
)

// IsStdout reports whether the path of an output means standard output.
func IsStdout(path string) bool { return path == "" || path == "-" }

// StdoutIsTerminal reports whether a person is looking at standard output.
func StdoutIsTerminal() bool { return term.IsTerminal(int(os.Stdout.Fd())) }

// WriteTo writes to standard output, or to a file that appears only once it is whole.
func WriteTo(path string, write func(io.Writer) error) error {
	if IsStdout(path) {
		return writeBuffered(Stdout, write)
	}
	// A device or a link must not be replaced.
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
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

// WriteJSON writes a message with fixed spacing, which protojson by itself avoids. Results show their
// zero counts; instances leave out what is not set.
func WriteJSON(w io.Writer, message proto.Message, zeros bool) error {
	const longestIndented = 1 << 20 // nobody reads more than this by eye
	data, err := protojson.MarshalOptions{EmitDefaultValues: zeros}.Marshal(message)
	if err != nil {
		return err
	}
	if ForProgram {
		_, err = w.Write(data)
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

// PrintResult prints a message as JSON, or else as describe has it.
func PrintResult(format *OneOf, message proto.Message, describe func(*Text)) error {
	return WriteTo("", func(w io.Writer) error {
		if format.String() == "json" {
			return WriteJSON(w, message, true)
		}
		return WriteText(w, describe)
	})
}

// Tell writes a line of progress or a warning, which never go to standard output.
func Tell(label, text string) { _, _ = fmt.Fprintln(Stderr, label+": "+printable(text)) }

// WarnAll tells each of some warnings.
func WarnAll(warnings []string) {
	for _, warning := range warnings {
		Tell("warning", warning)
	}
}

// ForProgram says that nobody will look at the JSON that is written, so it need not be tidied.
var ForProgram bool
