package synth

import (
	"fmt"
	"strings"
)

// ids is a prefix with each number from 0. They share one text, which leaves the garbage collector nothing to follow.
type ids struct {
	text string
	ends []int32
}

func newIDs(prefix string, count int) ids {
	var text strings.Builder
	ends := make([]int32, count+1)
	for i := range count {
		fmt.Fprintf(&text, "%s%d", prefix, i)
		ends[i+1] = int32(text.Len())
	}
	return ids{text.String(), ends}
}

func (n ids) at(i int) string { return n.text[n.ends[i]:n.ends[i+1]] }

func (n ids) all(numbers []int32) []string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = n.at(int(number))
	}
	return texts
}
