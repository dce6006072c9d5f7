package problem

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// UnknownEnum returns the problem of a number that its enum lacks.
func UnknownEnum(value protoreflect.Enum) *Problem {
	return UnknownValue.Says("has unknown value {value}; {values}", fmt.Sprint(value.Number()), ValidValues(value.Descriptor()))
}

// ValidValues lists an enum's values, but for the one that stands for none.
func ValidValues(enum protoreflect.EnumDescriptor) string {
	var names []string
	for i := range enum.Values().Len() {
		if value := enum.Values().Get(i); value.Number() != 0 {
			names = append(names, string(value.Name()))
		}
	}
	return "the values are " + strings.Join(names, ", ")
}
