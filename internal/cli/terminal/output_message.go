package terminal

import (
	"bytes"
	"encoding/json"
	"io"
	"iter"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// isBinary reports whether a message's file is to be binary protobuf, and not JSON.
func isBinary(path string) (bool, error) {
	extension := strings.ToLower(filepath.Ext(path))
	if path != "-" && extension != ".json" && extension != ".binpb" {
		return false, UsageError("--output must end in .json or .binpb, or be - for JSON on standard output")
	}
	return extension == ".binpb", nil
}

// WriteMessage writes a message as its file's extension says.
func WriteMessage(path string, message proto.Message) error {
	binary, err := isBinary(path)
	if err != nil {
		return err
	}
	return WriteTo(path, func(w io.Writer) error {
		if binary {
			return writeBinary(w, message)
		}
		return WriteJSON(w, message, false)
	})
}

func writeBinary(w io.Writer, message proto.Message) error {
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(message)
	if err != nil {
		return err
	}
	_, err = w.Write(data)
	return err
}

// WriteParts is WriteMessage for an instance that is too large to hold. Its parts come list by list, each with some
// elements of one list.
func WriteParts(path string, parts iter.Seq[*pb.Instance]) error {
	binary, err := isBinary(path)
	if err != nil {
		return err
	}
	return WriteTo(path, func(w io.Writer) error {
		if !binary {
			return writePartsAsJSON(w, parts)
		}
		for part := range parts {
			if err := writeBinary(w, part); err != nil { // in this form, messages in a row are one message
				return err
			}
		}
		return nil
	})
}

// writePartsAsJSON joins parts that are each {"list":[elements]}, with at least one element. There must be at least one part.
func writePartsAsJSON(w io.Writer, parts iter.Seq[*pb.Instance]) error {
	var compact bytes.Buffer
	openList := "" // the key of the list that is being written, with its colon
	for part := range parts {
		data, err := protojson.Marshal(part)
		if err != nil {
			return err
		}
		compact.Reset()
		if err := json.Compact(&compact, data); err != nil {
			return err
		}
		list, elements, _ := strings.Cut(strings.TrimSuffix(compact.String()[1:], "]}"), "[")

		var before string
		switch openList {
		case "":
			before = "{" + list + "["
		case list:
			before = ","
		default:
			before = "]," + list + "["
		}
		openList = list
		if _, err := io.WriteString(w, before+elements); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "]}\n")
	return err
}
