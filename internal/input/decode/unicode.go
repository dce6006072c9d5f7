package decode

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
)

// The byte-order marks.
const (
	utf8Mark         = "\xef\xbb\xbf"
	littleEndianMark = "\xff\xfe"
	bigEndianMark    = "\xfe\xff"
)

// UTF-16 with no mark is known by its zero bytes, since each ASCII character has one. It comes second in
// little-endian order, at an odd offset, and first in big-endian order, at an even one.
const (
	evenOffsets = 0
	oddOffsets  = 1

	// sampleBytes is how much of the start of a text is looked at.
	sampleBytes = 200
	// bytesPerZero is how sparse the zeros may be. More than one byte in so many must be zero.
	bytesPerZero = 20
)

// Unicode returns text as UTF-8 with no byte-order mark, and the name of its encoding if it was UTF-16.
func Unicode(data []byte) (text []byte, encoding string) {
	sample := data[:min(len(data), sampleBytes)]
	var order unicode.Endianness
	switch {
	case bytes.HasPrefix(data, []byte(littleEndianMark)), hasZerosOnlyAt(sample, oddOffsets):
		order = unicode.LittleEndian
	case bytes.HasPrefix(data, []byte(bigEndianMark)), hasZerosOnlyAt(sample, evenOffsets):
		order = unicode.BigEndian
	default:
		return bytes.TrimPrefix(data, []byte(utf8Mark)), ""
	}

	text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data)
	if err != nil {
		return data, ""
	}
	return text, "UTF-16"
}

// hasZerosOnlyAt reports whether zero bytes are common at offsets of one parity, and absent from the others.
func hasZerosOnlyAt(data []byte, parity int) bool {
	var zeros [2]int
	for offset, b := range data {
		if b == 0 {
			zeros[offset%2]++
		}
	}
	return zeros[parity] > len(data)/bytesPerZero && zeros[1-parity] == 0
}
