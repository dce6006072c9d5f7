package decode

import (
	"slices"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// scanner reads the plain forms of JSON values. Anything else makes it bad, and then it reads nothing more.
type scanner struct {
	data []byte
	at   int
	bad  bool
}

func (s *scanner) fail() {
	s.bad = true
	s.at = len(s.data)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.data); s.at++ {
		if b := s.data[s.at]; b > ' ' || b != ' ' && b != '\n' && b != '\r' && b != '\t' {
			return b
		}
	}
	return 0
}

// take consumes the next byte if it is b.
func (s *scanner) take(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.at++
	return true
}

func (s *scanner) expect(b byte) {
	if !s.take(b) {
		s.fail()
	}
}

// open starts a list or an object, and reports whether it has a first element.
func (s *scanner) open(opening, closing byte) bool {
	s.expect(opening)
	return !s.bad && !s.take(closing)
}

// more ends an element, and reports whether another follows.
func (s *scanner) more(closing byte) bool {
	if s.take(',') {
		return true
	}
	s.expect(closing)
	return false
}

// fields yields the keys of a message, none of which may repeat. The loop must read each value.
func (s *scanner) fields(yield func(key string) bool) {
	seen := make([]string, 0, 8)
	for more := s.open('{', '}'); more; more = s.more('}') {
		key := s.text()
		s.expect(':')
		if len(seen) == cap(seen) || slices.Contains(seen, key) {
			s.fail()
		}
		seen = append(seen, key)
		if s.bad || !yield(key) {
			return
		}
	}
}

// ordinary marks the bytes that stand for themselves in a string and need no check.
var ordinary = func() (table [256]bool) {
	for b := ' '; b < utf8.RuneSelf; b++ {
		table[b] = b != '"' && b != '\\'
	}
	return table
}()

func (s *scanner) text() string {
	if !s.take('"') {
		s.fail()
		return ""
	}
	data := s.data
	start := s.at
	end := start
	for end < len(data) && ordinary[data[end]] {
		end++
	}
	if end < len(data) && data[end] == '"' {
		s.at = end + 1
		return alias(data[start:end])
	}
	return s.unusualText(start - 1)
}

// unusualText reads a string with escapes or with more than ASCII, from its opening quote.
func (s *scanner) unusualText(start int) string {
	s.at = start
	s.skipText()
	quoted := s.data[start:s.at]
	if !s.bad && utf8.Valid(quoted) && !slices.ContainsFunc(quoted, func(b byte) bool { return b < ' ' || b == '\\' }) {
		return alias(quoted[1 : len(quoted)-1])
	}
	var text wrapperspb.StringValue
	if s.bad || protojson.Unmarshal(quoted, &text) != nil {
		s.fail()
	}
	return text.GetValue()
}

func (s *scanner) skipText() {
	for s.at++; s.at < len(s.data); s.at++ {
		switch s.data[s.at] {
		case '\\':
			s.at++
		case '"':
			s.at++
			return
		}
	}
	s.fail()
}

// skip passes over a value without checking it, and returns it for the standard decoder.
func (s *scanner) skip() []byte {
	s.peek()
	start := s.at
	for depth := 0; s.at < len(s.data); {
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

func (s *scanner) word(word string) bool {
	s.peek()
	if len(s.data)-s.at < len(word) || alias(s.data[s.at:s.at+len(word)]) != word {
		return false
	}
	s.at += len(word)
	return true
}

func (s *scanner) boolean() bool {
	value := s.word("true")
	if !value && !s.word("false") {
		s.fail()
	}
	return value
}
