package source

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/internal/cli/terminal"
	"github.com/matchd/matchd/internal/input/decode"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/parallel"
)

// ReadFile reads a file, or standard input for "-".
func ReadFile(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(terminal.Stdin)
	}
	return os.ReadFile(path)
}

// readLargeFile is ReadFile for a file that may hold a large market, and that the process is to work on.
func readLargeFile(path string) ([]byte, error) {
	const (
		largeFileBytes = 4 << 20
		pieceBytes     = 2 << 20
		// heapPerByte is the most further memory that a run usually takes, for each byte of its file.
		heapPerByte = 7
	)
	info, err := os.Stat(path)
	if path == "-" || err != nil || !info.Mode().IsRegular() || info.Size() < largeFileBytes {
		return ReadFile(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	// This comes first, since Go would clear memory that it had handed out before, and on one core.
	data := make([]byte, info.Size())
	adviseHugePages(data)
	preferHugePages(heapPerByte * info.Size())
	return data, readInPieces(file, data, pieceBytes)
}

// readInPieces reads a file of a known size on every core. Most of the time goes on being given the memory, which they
// can all ask for at once.
func readInPieces(file *os.File, data []byte, pieceBytes int) error {
	pieces := slices.Collect(slices.Chunk(data, pieceBytes))
	err := parallel.Each(len(pieces), func(i int) error {
		_, err := file.ReadAt(pieces[i], int64(i)*int64(pieceBytes))
		return err
	})
	if errors.Is(err, io.EOF) {
		return InFile(file.Name(), errors.New("became shorter while it was read"))
	}
	return err
}

// messageFile is a file of JSON or of binary protobuf.
type messageFile struct {
	path     string
	data     []byte
	isBinary bool
}

func readMessageFile(path string) (messageFile, error) {
	data, err := readLargeFile(path)
	if err != nil {
		return messageFile{}, err
	}
	extension := strings.ToLower(filepath.Ext(path))
	if len(data) == 0 && extension != ".binpb" {
		return messageFile{}, InFile(path, errors.New("the input is empty"))
	}
	return messageFile{path, data, extension == ".binpb" || extension != ".json" && !LooksLikeJSON(data)}, nil
}

func (f messageFile) decode(message proto.Message) error {
	if f.isBinary {
		return InFile(f.path, decode.Binary(f.data, message))
	}
	return InFile(f.path, decode.JSON(f.data, message))
}

func (f messageFile) decodeLean() (*market.Lean, error) {
	if f.isBinary {
		return decode.LeanBinary(f.data)
	}
	return decode.LeanJSON(f.data)
}

// ReadMessage reads a message from a file of JSON or of binary protobuf.
func ReadMessage(path string, message proto.Message) error {
	file, err := readMessageFile(path)
	if err != nil {
		return err
	}
	return file.decode(message)
}

// LooksLikeJSON tells JSON from binary protobuf, which can start with the same two bytes.
func LooksLikeJSON(data []byte) bool {
	start, _ := decode.Unicode(data[:min(len(data), 256)])
	start = bytes.TrimSpace(start)
	return bytes.HasPrefix(start, []byte("{")) && !bytes.ContainsAny(start, "\x12\x1a")
}
