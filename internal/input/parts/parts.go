// Package parts splits an Instance for an upload, and joins it again. Both go by the message's
// descriptor, so that a new field cannot be left behind.
package parts

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/problem"
)

// Split cuts an instance's lists into parts of about the given bytes, which share its elements. The first
// part has no list, and has everything else: unknown fields too, for the server to refuse.
func Split(instance *pb.Instance, bytes int) []*pb.Instance {
	whole := instance.ProtoReflect()
	first := &pb.Instance{}
	first.ProtoReflect().SetUnknown(whole.GetUnknown())
	parts := []*pb.Instance{first}

	fields := whole.Descriptor().Fields()
	for i := range fields.Len() {
		switch field := fields.Get(i); {
		case !whole.Has(field):
		case field.IsList() && field.Message() != nil:
			parts = append(parts, splitList(field, whole.Get(field).List(), bytes)...)
		default:
			first.ProtoReflect().Set(field, whole.Get(field))
		}
	}
	return parts
}

func splitList(field protoreflect.FieldDescriptor, list protoreflect.List, bytes int) (parts []*pb.Instance) {
	var current protoreflect.List
	room := 0
	for i := range list.Len() {
		if room <= 0 {
			part := &pb.Instance{}
			parts = append(parts, part)
			current = part.ProtoReflect().Mutable(field).List()
			room = bytes
		}
		current.Append(list.Get(i))
		room -= proto.Size(list.Get(i).Message().Interface())
	}
	return parts
}

// Join adds a part to an instance. Lists are joined in order. Any part may give any other field, and
// it is a *problem.Error if two give it differently.
func Join(instance, part *pb.Instance) error {
	whole := instance.ProtoReflect()
	for field, value := range part.ProtoReflect().Range {
		switch {
		case field.IsList():
			joined := whole.Mutable(field).List()
			for i := range value.List().Len() {
				joined.Append(value.List().Get(i))
			}
		case whole.Has(field) && !whole.Get(field).Equal(value):
			return disagreement(field, whole.Get(field), value)
		default:
			whole.Set(field, value)
		}
	}
	return nil
}

// disagreement is the error for a field that two parts give differently.
func disagreement(field protoreflect.FieldDescriptor, earlier, later protoreflect.Value) error {
	if field.Message() != nil { // whose value has no text to quote
		return problem.Contradiction.Says("is not the same in one part as in an earlier one; give it whole, in one part").In(field.JSONName())
	}
	return problem.Contradiction.Says(`is "{later}" in one part and "{earlier}" in an earlier one`, later.String(), earlier.String()).
		In(field.JSONName())
}
