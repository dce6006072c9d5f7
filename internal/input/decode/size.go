package decode

import (
	"bytes"
	"sync"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/limits"
)

// Two bytes of input can decode to a message of over a hundred, so a limit on bytes does not bound
// memory. The checks here run before decoding. They estimate the decoded size in units of one value,
// such as an id or a number, and hold that against the limit on entries.
const (
	// unitsPerMessage is roughly how many values take as much memory as an empty message.
	unitsPerMessage = 8
	// unitsPerEntry is allowed for each entry of the limit, which leaves room for ids, ranks and the
	// messages around them.
	unitsPerEntry = 2
	// harmlessUnits passes however low the limit is. Compiling the market then gives the exact error.
	harmlessUnits = 1 << 16
)

// Size is how large a message is, and will be once it is decoded.
type Size struct {
	Bytes            int64
	values, messages int64
}

// Write counts more of a message in JSON.
func (s *Size) Write(data []byte) (int, error) {
	s.Bytes += int64(len(data))
	s.values += int64(bytes.Count(data, []byte(",")))
	s.messages += int64(bytes.Count(data, []byte("{")))
	return len(data), nil
}

// Units estimates the decoded size, in values.
func (s *Size) Units() int64 { return s.values + unitsPerMessage*s.messages }

// Check returns a *limits.Error if the message would decode to far more than the limit on entries allows.
func (s *Size) Check(entries limits.Limit) error {
	if s.Units() <= harmlessUnits {
		return nil
	}
	return entries.Check(s.Units() / unitsPerEntry)
}

// NeedsCensus reports whether a market of this size is near enough to the limits to be worth counting before it is decoded.
func (s *Size) NeedsCensus(l *limits.Limits) bool {
	return s.Units() > harmlessUnits && (s.values >= l.Entries.Value || s.messages > l.Doctors.Value)
}

// SizeOfBinary measures binary protobuf of the given type, and takes its census.
func SizeOfBinary(data []byte, message protoreflect.MessageDescriptor) (Size, Census) {
	size := Size{Bytes: int64(len(data))}
	var census Census
	size.addBinary(data, shapeOf(message), &census)
	return size, census
}

// addBinary recurses only as deep as the schema, which has no cycle.
func (s *Size) addBinary(data []byte, shape messageShape, census *Census) {
	field := fieldReader{rest: data}
	for field.next() {
		s.values++
		if int(field.number) >= len(shape) {
			continue
		}
		known := &shape[field.number]
		census[known.counts]++
		if known.message != nil {
			s.messages++
			s.addBinary(field.content, known.message, census)
		}
	}
}

// messageShape is what measuring needs of a descriptor, by field number. Asking the descriptor would take several times as long.
type messageShape []struct {
	counts  censusKind
	message messageShape // nil unless the field holds messages
}

var shapes sync.Map // from a message's descriptor to its messageShape

func shapeOf(message protoreflect.MessageDescriptor) messageShape {
	if known, isKnown := shapes.Load(message); isKnown {
		return known.(messageShape)
	}
	shape := messageShape{}
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if missing := int(field.Number()) + 1 - len(shape); missing > 0 {
			shape = append(shape, make(messageShape, missing)...)
		}
		shape[field.Number()].counts = censusKindOf(field)
		if field.Message() != nil && !field.IsMap() {
			shape[field.Number()].message = shapeOf(field.Message())
		}
	}
	shapes.Store(message, shape)
	return shape
}
