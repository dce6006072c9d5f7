package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/input/decode"
)

func readFile(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}

// messageFile is a file of JSON or of binary protobuf.
type messageFile struct {
	path     string
	data     []byte
	isBinary bool
}

func readMessageFile(path string) (messageFile, error) {
	data, err := readFile(path)
	if err != nil {
		return messageFile{}, err
	}
	extension := strings.ToLower(filepath.Ext(path))
	if len(data) == 0 && extension != ".binpb" {
		return messageFile{}, inFile(path, errors.New("the input is empty"))
	}
	return messageFile{path, data, extension == ".binpb" || extension != ".json" && !looksLikeJSON(data)}, nil
}

func (f messageFile) decode(message proto.Message) error {
	if f.isBinary {
		return inFile(f.path, decode.Binary(f.data, message))
	}
	return inFile(f.path, decode.JSON(f.data, message))
}

func (f messageFile) decodeLean() (*decode.Lean, error) {
	if f.isBinary {
		return decode.LeanBinary(f.data)
	}
	return decode.LeanJSON(f.data)
}

func readMessage(path string, message proto.Message) error {
	file, err := readMessageFile(path)
	if err != nil {
		return err
	}
	return file.decode(message)
}

// looksLikeJSON tells JSON from binary protobuf, which can start with the same two bytes.
func looksLikeJSON(data []byte) bool {
	start, _ := decode.Unicode(data[:min(len(data), 256)])
	start = bytes.TrimSpace(start)
	return bytes.HasPrefix(start, []byte("{")) && !bytes.ContainsAny(start, "\x12\x1a")
}
