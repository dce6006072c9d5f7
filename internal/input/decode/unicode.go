package decode

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
)

// Unicode returns text as UTF-8 with no byte-order mark, and the name of its encoding if it was UTF-16.
func Unicode(data []byte) (text []byte, encoding string) {
	var order unicode.Endianness
	switch start := data[:min(len(data), 200)]; {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zerosAt(start, 1):
		order = unicode.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zerosAt(start, 0):
		order = unicode.BigEndian
	default:
		return bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")), ""
	}
	text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data)
	if err != nil {
		return data, ""
	}
	return text, "UTF-16"
}

// zerosAt reports whether zero bytes stand, often, only at even or only at odd places, as they do in UTF-16.
func zerosAt(data []byte, parity int) bool {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return zeros[parity] > len(data)/20 && zeros[1-parity] == 0
}
