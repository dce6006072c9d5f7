package decode

import (
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// In binary protobuf a field starts with a tag, which is its number followed by three bits of wire type.
// A tag or a length takes one byte unless that byte's top bit is set.
const (
	wireTypeBits = 3
	wireTypeMask = 1<<wireTypeBits - 1
	continuedBit = 0x80
)

// fieldReader walks the fields of one message in binary protobuf. Once it has failed it reads no more.
type fieldReader struct {
	rest   []byte
	failed bool

	// The current field. Only strings, messages and packed lists are length-delimited. Any other field
	// gets the number 0, which no caller knows, so that it goes to the standard decoder.
	number  protowire.Number
	encoded []byte // the whole field, with its tag
	content []byte // what follows its length
}

// next moves to the next field, and reports whether there is one.
func (f *fieldReader) next() bool {
	data := f.rest
	if len(data) == 0 || f.failed {
		return false
	}

	// Nearly every field is a short string, whose tag and length are a byte each.
	const headerBytes = 2
	if len(data) >= headerBytes {
		tag := data[0]
		length := data[1]
		end := headerBytes + int(length)
		if tag&(continuedBit|wireTypeMask) == byte(protowire.BytesType) && length < continuedBit && end <= len(data) {
			f.number = protowire.Number(tag >> wireTypeBits)
			f.encoded = data[:end]
			f.content = data[headerBytes:end]
			f.rest = data[end:]
			return true
		}
	}

	number, wireType, end := protowire.ConsumeField(data)
	if end < 0 {
		f.failed = true
		return false
	}
	f.number = 0
	f.encoded = data[:end]
	f.rest = data[end:]
	if wireType == protowire.BytesType {
		_, _, tagBytes := protowire.ConsumeTag(data)
		f.number = number
		f.content, _ = protowire.ConsumeBytes(data[tagBytes:])
	}
	return true
}

// mergeInto has the standard decoder add the current field to a message.
func (f *fieldReader) mergeInto(message proto.Message) {
	merging := proto.UnmarshalOptions{Merge: true}
	if err := merging.Unmarshal(f.encoded, message); err != nil {
		f.failed = true
	}
}

// text returns the current field as a string that points into the data.
func (f *fieldReader) text() string {
	if !validText(f.content) {
		f.failed = true
	}
	return alias(f.content)
}

// validText is utf8.Valid, but saves the call for ASCII, which nearly every id is.
func validText(text []byte) bool {
	for _, b := range text {
		if b >= utf8.RuneSelf {
			return utf8.Valid(text)
		}
	}
	return true
}
