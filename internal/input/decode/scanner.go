package decode

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// scanner reads the plain forms of JSON values. Anything else makes it fail. It then stands at the end
// of its data, so every later read finds nothing, and a caller need check only once it has finished.
type scanner struct {
	data   []byte
	at     int
	failed bool
}

func (s *scanner) fail() {
	s.failed = true
	s.at = len(s.data)
}

// peek passes over white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for s.at < len(s.data) {
		// The first comparison is a short cut: it settles nearly every byte.
		if b := s.data[s.at]; b > ' ' || (b != ' ' && b != '\n' && b != '\r' && b != '\t') {
			return b
		}
		s.at++
	}
	return 0
}

// take consumes the next byte if it is b, and reports whether it was.
func (s *scanner) take(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.at++
	return true
}

// expect consumes the next byte, which must be b.
func (s *scanner) expect(b byte) {
	if !s.take(b) {
		s.fail()
	}
}

// expectKey consumes a key, which must be the given one, and its colon.
func (s *scanner) expectKey(key string) {
	if s.text() != key {
		s.fail()
	}
	s.expect(':')
}

// open starts a list or an object, and reports whether it has a first element.
func (s *scanner) open(opening, closing byte) bool {
	s.expect(opening)
	return !s.failed && !s.take(closing)
}

// endElement ends an element, and reports whether another follows.
func (s *scanner) endElement(closing byte) bool {
	if s.take(',') {
		return true
	}
	s.expect(closing)
	return false
}

// maxKeys is the most keys that a plain message may have. With so few, the list of those seen stays on the stack.
const maxKeys = 8

// keys yields the keys of a message, none of which may repeat. The loop over them must read each value.
func (s *scanner) keys(yield func(key string) bool) {
	seen := make([]string, 0, maxKeys)
	more := s.open('{', '}')
	for more {
		key := s.text()
		s.expect(':')
		if len(seen) == maxKeys || slices.Contains(seen, key) {
			s.fail()
		}
		seen = append(seen, key)
		if s.failed {
			return
		}

		if !yield(key) {
			return
		}
		more = s.endElement('}')
	}
}

// ordinary marks the bytes that stand for themselves in a string and need no check.
var ordinary = func() (table [256]bool) {
	for b := ' '; b < utf8.RuneSelf; b++ {
		table[b] = b != '"' && b != '\\'
	}
	return table
}()

// endOfOrdinary returns the place of the first byte from a given one that is not ordinary. It looks at eight at a time, since a loop over
// single bytes would be surprised by the length of every id.
func endOfOrdinary(data []byte, at int) int {
	const ones = 0x0101010101010101
	for ; at+8 <= len(data); at += 8 {
		word := binary.LittleEndian.Uint64(data[at:])
		// A difference sets the top bit of a byte that is a quote, a backslash or a control character. It may set those of later bytes too.
		if found := ((word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones) | (word - ones*' ') | word) & (ones * utf8.RuneSelf); found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	for at < len(data) && ordinary[data[at]] {
		at++
	}
	return at
}

// text reads a string. The result points into the data, unless the string has escapes.
func (s *scanner) text() string {
	if !s.take('"') {
		s.fail()
		return ""
	}

	data := s.data
	start := s.at
	end := endOfOrdinary(data, start)
	if end < len(data) && data[end] == '"' {
		s.at = end + 1
		return alias(data[start:end])
	}
	return s.unusualText(start - 1)
}

// appendTexts reads a list of strings.
func (s *scanner) appendTexts(list []string) []string {
	more := s.open('[', ']')
	for more {
		list = s.appendCompactTexts(list)
		list = append(list, s.text())
		more = s.endElement(']')
	}
	return list
}

// appendCompactTexts is a short cut through a list. It reads the strings that are ordinary and have a comma straight after them.
func (s *scanner) appendCompactTexts(list []string) []string {
	data := s.data
	at := s.at
	for at < len(data) && data[at] == '"' {
		end := endOfOrdinary(data, at+1)
		if end+1 >= len(data) || data[end] != '"' || data[end+1] != ',' {
			break
		}
		list = append(list, alias(data[at+1:end]))
		at = end + 2
	}
	s.at = at
	return list
}

// appendValues reads an object of numbers.
func (s *scanner) appendValues(keys []string, numbers []float64) ([]string, []float64) {
	more := s.open('{', '}')
	for more {
		keys = append(keys, s.text())
		s.expect(':')
		numbers = append(numbers, s.decimal())
		more = s.endElement('}')
	}
	return keys, numbers
}

// unusualText reads a string with escapes or with more than ASCII, from its opening quote.
func (s *scanner) unusualText(start int) string {
	s.at = start
	s.skipText()
	quoted := s.data[start:s.at]
	if s.failed {
		return ""
	}

	isControlOrEscape := func(b byte) bool { return b < ' ' || b == '\\' }
	if utf8.Valid(quoted) && !slices.ContainsFunc(quoted, isControlOrEscape) {
		return alias(quoted[1 : len(quoted)-1])
	}

	// The JSON form of a StringValue is a bare string, so this has the standard decoder undo the escapes.
	var text wrapperspb.StringValue
	if err := protojson.Unmarshal(quoted, &text); err != nil {
		s.fail()
	}
	return text.GetValue()
}

// skipText passes over a string without checking it, from its opening quote.
func (s *scanner) skipText() {
	s.at++
	for s.at < len(s.data) {
		switch s.data[s.at] {
		case '"':
			s.at++
			return
		case '\\':
			s.at += 2 // The escaped byte may be a quote.
		default:
			s.at++
		}
	}
	s.fail()
}

// skipValue passes over a value without checking it, and returns it for the standard decoder.
func (s *scanner) skipValue() []byte {
	s.peek()
	start := s.at
	depth := 0
	for s.at < len(s.data) {
		switch b := s.data[s.at]; {
		case b == '"':
			s.skipText()
			continue
		case b == '{' || b == '[':
			depth++
		case depth == 0 && (b == ',' || b == '}' || b == ']'):
			return s.data[start:s.at]
		case b == '}' || b == ']':
			depth--
		}
		s.at++
	}
	s.fail()
	return nil
}

// takeWord consumes the given word if it comes next, and reports whether it did.
func (s *scanner) takeWord(word string) bool {
	s.peek()
	if len(s.data)-s.at < len(word) || alias(s.data[s.at:s.at+len(word)]) != word {
		return false
	}
	s.at += len(word)
	return true
}

func (s *scanner) boolean() bool {
	if s.takeWord("true") {
		return true
	}
	if !s.takeWord("false") {
		s.fail()
	}
	return false
}
