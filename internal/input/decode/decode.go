// Package decode reads messages from JSON and from binary protobuf, and large instances quickly.
//
// Decoding is most of the time that a large market takes, and the standard decoders allocate every
// id. The fast ones here point into the input instead, and use both halves of the work at once. They
// know only the plain forms of the bulky fields; anything else, and every error, is left to the
// standard decoder. Fuzz tests hold the two to the same results.
package decode

import (
	"bytes"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/input/invalid"
)

// JSON decodes JSON in UTF-8 or UTF-16, with or without a byte-order mark, into an empty message.
// The message may point into data, which must not change afterwards.
func JSON(data []byte, message proto.Message) error {
	data, _ = Unicode(data)
	if fastJSON(data, message) {
		return nil
	}
	if err := protojson.Unmarshal(data, message); err != nil {
		cause := plain(err)
		if field := unknownField.FindStringSubmatch(cause); field != nil {
			cause += invalid.Suggest(field[1], fieldNames(message.ProtoReflect().Descriptor(), field[1]))
		}
		return invalid.Field("JSON", cause)
	}
	return nil
}

// Binary decodes binary protobuf into an empty message, which may point into data, as with JSON.
func Binary(data []byte, message proto.Message) error {
	if fastBinary(data, message) {
		return nil
	}
	if err := proto.Unmarshal(data, message); err != nil {
		return invalid.Field("protobuf", plain(err))
	}
	return nil
}

// Unicode returns text as UTF-8 with no byte-order mark, and the name of its encoding if it was UTF-16.
func Unicode(data []byte) (text []byte, encoding string) {
	var order unicode.Endianness
	switch start := data[:min(len(data), 200)]; {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zerosAt(start, 1):
		order = unicode.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zerosAt(start, 0):
		order = unicode.BigEndian
	default:
		return bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")), ""
	}
	text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data)
	if err != nil {
		return data, ""
	}
	return text, "UTF-16"
}

// zerosAt reports whether zero bytes stand, often, only at even or only at odd places, as they do in UTF-16.
func zerosAt(data []byte, parity int) bool {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return zeros[parity] > len(data)/20 && zeros[1-parity] == 0
}

var unknownField = regexp.MustCompile(`unknown field "([^"]*)"`)

// plain drops the protobuf library's prefix from an error, and cuts one that repeats a huge value.
func plain(err error) string {
	cause := strings.TrimLeft(strings.TrimPrefix(err.Error(), "proto:"), " \u00a0")
	return strings.ToValidUTF8(cause[:min(len(cause), 400)], "")
}

// fieldNames yields the names of the fields in a message and below it, outermost first. If the unknown
// name is one of them it was only misplaced, and nothing is yielded.
func fieldNames(root protoreflect.MessageDescriptor, unknown string) iter.Seq[string] {
	var names []string
	for queue := []protoreflect.MessageDescriptor{root}; len(queue) > 0; queue = queue[1:] {
		for i := range queue[0].Fields().Len() {
			field := queue[0].Fields().Get(i)
			names = append(names, field.JSONName())
			if field.Message() != nil {
				queue = append(queue, field.Message())
			}
		}
	}
	if slices.Contains(names, unknown) {
		names = nil
	}
	return slices.Values(names)
}

// instanceField returns a request's field that holds an Instance, or nil.
func instanceField(message proto.Message) protoreflect.FieldDescriptor {
	field := message.ProtoReflect().Descriptor().Fields().ByName("instance")
	if field == nil || field.Message() != (*pb.Instance)(nil).ProtoReflect().Descriptor() {
		return nil
	}
	return field
}

// alias returns bytes as a string without copying them.
func alias(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) } //nolint:gosec // the callers promise not to change them

// arena hands out small slices from large allocations.
type arena[T string | int32 | pb.Doctor] struct {
	free []T
	size int // of the last allocation
}

// take returns n zero values.
func (a *arena[T]) take(n int) []T {
	if n > len(a.free) {
		a.size = min(max(2*a.size, 16), 1<<13)
		if n > a.size/8 {
			return make([]T, n)
		}
		a.free = make([]T, a.size)
	}
	taken := a.free[:n:n]
	a.free = a.free[n:]
	return taken
}

// keep returns a lasting copy of a scratch list.
func (a *arena[T]) keep(scratch []T) []T {
	if len(scratch) == 0 {
		return nil
	}
	kept := a.take(len(scratch))
	copy(kept, scratch)
	return kept
}

var errNotPlain = errors.New("not in the plain form")
