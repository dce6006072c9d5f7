package problem

import (
	"maps"
	"slices"
	"strings"
)

// terms are the names in a cause that stand for the two sides. They take no value, and the text has them as they are.
var terms = []string{"doctor", "doctors", "a doctor", "hospital", "hospitals", "a hospital"}

// fill returns the cause with its values put in, and the values by their names.
func (p *Problem) fill() (text string, arguments map[string]string) {
	arguments = map[string]string{}
	maps.Copy(arguments, p.named)
	cause := p.cause
	values := p.values
	for {
		before, rest, _ := strings.Cut(cause, "{")
		name, after, isClosed := strings.Cut(rest, "}")
		if !isClosed {
			return text + cause, arguments
		}
		cause = after

		value, isNamed := p.named[name]
		switch {
		case isNamed:
		case slices.Contains(terms, name) || len(values) == 0:
			text += before + name
			continue
		default:
			value = values[0]
			values = values[1:]
		}
		if strings.HasSuffix(before, `"`) && strings.HasPrefix(after, `"`) {
			text += before[:len(before)-1] + Quote(value)
			cause = after[1:]
			value = shorten(value)
		} else {
			text += before + value
		}
		arguments[name] = strings.ToValidUTF8(value, "?") // as a message needs
	}
}

func shorten(text string) string {
	if len(text) <= maxQuoted {
		return text
	}
	return strings.ToValidUTF8(text[:maxQuoted], "") + "..."
}
