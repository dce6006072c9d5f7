// Package decode reads messages from JSON and from binary protobuf, and large instances quickly.
//
// Decoding is most of the time that a large market takes, and the standard decoders allocate every
// id. The fast ones here point into the input instead, and spread the work over several cores. They
// know only the plain forms of the bulky fields, which are those that encoders usually write. Anything
// else, and every error, is left to the standard decoder. Fuzz tests hold the two to the same results.
package decode

import (
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// JSON decodes JSON in UTF-8 or UTF-16, with or without a byte-order mark, into an empty message.
// The message may point into data, which must not change afterwards.
func JSON(data []byte, message proto.Message) error {
	data, _ = Unicode(data)
	if fastJSON(data, message) {
		return nil
	}
	if err := protojson.Unmarshal(data, message); err != nil {
		cause := causeOf(err)
		root := message.ProtoReflect().Descriptor()
		return problem.Malformed.Says("{error}", cause+suggestField(cause, root)+suggestValues(cause, root)).In("JSON")
	}
	return nil
}

// Binary decodes binary protobuf into an empty message, which may point into data, as with JSON.
func Binary(data []byte, message proto.Message) error {
	if fastBinary(data, message) {
		return nil
	}
	if err := proto.Unmarshal(data, message); err != nil {
		return problem.Malformed.Says("{error}", causeOf(err)).In("protobuf")
	}
	return nil
}

// instanceField returns a request's field that holds an Instance, or nil.
func instanceField(message proto.Message) protoreflect.FieldDescriptor {
	field := message.ProtoReflect().Descriptor().Fields().ByName("instance")
	if field == nil || field.Message() != (*pb.Instance)(nil).ProtoReflect().Descriptor() {
		return nil
	}
	return field
}
