package decode

import (
	"regexp"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/matchd/matchd/internal/problem"
)

// maxCauseBytes cuts short an error that repeats a huge value from the input.
const maxCauseBytes = 400

// causeOf returns the text of a standard decoder's error, without the protobuf library's prefix.
func causeOf(err error) string {
	cause := strings.TrimPrefix(err.Error(), "proto:")
	cause = strings.TrimLeft(cause, " \u00a0") // The library follows its prefix with either kind of space.
	cause = cause[:min(len(cause), maxCauseBytes)]
	return strings.ToValidUTF8(cause, "") // The cut may have split a character.
}

var unknownField = regexp.MustCompile(`unknown field "([^"]*)"`)

// suggestField returns a "did you mean" to follow a cause that names an unknown field, or else nothing.
func suggestField(cause string, root protoreflect.MessageDescriptor) string {
	match := unknownField.FindStringSubmatch(cause)
	if match == nil {
		return ""
	}
	unknown := match[1]

	var names []string
	for _, field := range fieldsBelow(root) {
		names = append(names, field.JSONName())
	}
	if slices.Contains(names, unknown) {
		return "" // The field is misplaced, not misspelt.
	}
	return problem.Suggest(unknown, slices.Values(names))
}

var unknownEnumValue = regexp.MustCompile(`invalid value for enum field (\w+):`)

// suggestValues returns the values to follow a cause that names an enum's field, or else nothing.
func suggestValues(cause string, root protoreflect.MessageDescriptor) string {
	match := unknownEnumValue.FindStringSubmatch(cause)
	if match == nil {
		return ""
	}
	// Fields in different messages may share a name.
	var lists []string
	for _, field := range fieldsBelow(root) {
		if field.JSONName() == match[1] && field.Enum() != nil {
			lists = append(lists, problem.ValidValues(field.Enum()))
		}
	}
	if len(lists) == 0 {
		return ""
	}
	return "; " + strings.Join(slices.Compact(lists), "; in another message ")
}

// fieldsBelow returns the fields in a message and below it, outermost first.
func fieldsBelow(root protoreflect.MessageDescriptor) (all []protoreflect.FieldDescriptor) {
	queue := []protoreflect.MessageDescriptor{root}
	for len(queue) > 0 {
		fields := queue[0].Fields()
		queue = queue[1:]
		for i := range fields.Len() {
			field := fields.Get(i)
			all = append(all, field)
			if field.Message() != nil {
				queue = append(queue, field.Message())
			}
		}
	}
	return all
}
