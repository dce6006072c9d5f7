package problem

import (
	"fmt"
	"strconv"
	"strings"
)

// maxQuoted is how many bytes of a user's text a message repeats.
const maxQuoted = 80

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(text string) string {
	if len(text) <= maxQuoted {
		return strconv.Quote(text)
	}
	return strconv.Quote(strings.ToValidUTF8(text[:maxQuoted], "")) + "..."
}

// List quotes the first few names and counts the rest.
func List(names []string) string {
	const most = 20
	quoted := make([]string, 0, most+1)
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}
