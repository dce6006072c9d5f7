package decode

import (
	"bytes"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/input/limits"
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

// WeighJSON returns a *limits.Error if data would decode to far more than the limit on entries allows.
func WeighJSON(data []byte, entries limits.Limit) error {
	values := bytes.Count(data, []byte(","))
	messages := bytes.Count(data, []byte("{"))
	return checkDecodedSize(values+unitsPerMessage*messages, entries)
}

// WeighBinary is WeighJSON for binary protobuf of the given type.
func WeighBinary(data []byte, message protoreflect.MessageDescriptor, entries limits.Limit) error {
	// Most input would pass even if it were all empty messages, of two bytes each, and need not be walked.
	mostMessages := len(data) / 2
	passesAnyway := checkDecodedSize((1+unitsPerMessage)*mostMessages, entries) == nil
	if passesAnyway {
		return nil
	}
	return checkDecodedSize(decodedSize(data, message), entries)
}

func checkDecodedSize(units int, entries limits.Limit) error {
	if units <= harmlessUnits {
		return nil
	}
	return entries.Check(int64(units) / unitsPerEntry)
}

// decodedSize estimates the decoded size of binary protobuf. It recurses only as deep as the schema,
// which has no cycle.
func decodedSize(data []byte, message protoreflect.MessageDescriptor) (units int) {
	var descriptor protoreflect.FieldDescriptor
	field := fieldReader{rest: data}
	for field.next() {
		units++

		// The elements of a list come together, so the last field's descriptor is usually the right one.
		if descriptor == nil || descriptor.Number() != field.number {
			descriptor = message.Fields().ByNumber(field.number)
		}
		if descriptor != nil && descriptor.Message() != nil && !descriptor.IsMap() {
			units += unitsPerMessage + decodedSize(field.content, descriptor.Message())
		}
	}
	return units
}
