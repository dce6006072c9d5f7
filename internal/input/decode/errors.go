package decode

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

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
