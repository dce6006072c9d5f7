package decode

import (
	"bytes"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/input/limits"
)

// Two bytes of input can decode to a message of over a hundred, so a limit on bytes does not bound
// memory. These checks run before decoding. They count a value as one and a message as
// messageWeight, and allow weightPerEntry times the limit on entries, which leaves room for ids,
// ranks and the messages around them.
const (
	messageWeight  = 8
	weightPerEntry = 2
)

func checkWeight(weight int, entries limits.Limit) error {
	const small = 1 << 16 // harmless, however low the limit; Compile then gives the exact error
	if weight <= small {
		return nil
	}
	return entries.Check(int64(weight) / weightPerEntry)
}

// WeighJSON returns a *limits.Error if data would decode to far more than the limit on entries allows.
func WeighJSON(data []byte, entries limits.Limit) error {
	return checkWeight(bytes.Count(data, []byte(","))+messageWeight*bytes.Count(data, []byte("{")), entries)
}

// WeighBinary is WeighJSON for binary protobuf of the given type.
func WeighBinary(data []byte, message protoreflect.MessageDescriptor, entries limits.Limit) error {
	if checkWeight(len(data)/2*messageWeight, entries) == nil {
		return nil
	}
	return checkWeight(weigh(data, message), entries)
}

// weigh recurses only as deep as the schema, which has no cycle.
func weigh(data []byte, message protoreflect.MessageDescriptor) (weight int) {
	var field protoreflect.FieldDescriptor
	for w := (wire{rest: data}); w.next(); weight++ {
		if field == nil || field.Number() != w.number {
			field = message.Fields().ByNumber(w.number)
		}
		if field != nil && field.Message() != nil && !field.IsMap() {
			weight += messageWeight + weigh(w.value, field.Message())
		}
	}
	return weight
}
