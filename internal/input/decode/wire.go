package decode

import (
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// wire walks the fields of one message.
type wire struct {
	rest []byte
	bad  bool

	number       protowire.Number // 0 unless the field is length-delimited
	field, value []byte           // the whole field, and its content
}

func (w *wire) next() bool {
	data := w.rest
	if len(data) == 0 || w.bad {
		return false
	}
	if len(data) >= 2 && data[0]&0x87 == byte(protowire.BytesType) && data[1] < 0x80 && int(data[1])+2 <= len(data) {
		end := 2 + int(data[1])
		w.number = protowire.Number(data[0] >> 3)
		w.field = data[:end]
		w.value = data[2:end]
		w.rest = data[end:]
		return true
	}
	number, kind, end := protowire.ConsumeField(data)
	w.bad = end < 0
	if w.bad {
		return false
	}
	w.number = 0
	w.field = data[:end]
	w.rest = data[end:]
	if kind == protowire.BytesType {
		_, _, tag := protowire.ConsumeTag(data)
		w.number = number
		w.value, _ = protowire.ConsumeBytes(data[tag:])
	}
	return true
}

// merge has the standard decoder add the current field to a message.
func (w *wire) merge(message proto.Message) {
	w.bad = w.bad || proto.UnmarshalOptions{Merge: true}.Unmarshal(w.field, message) != nil
}

func (w *wire) text() string {
	w.bad = w.bad || !validText(w.value)
	return alias(w.value)
}

func validText(text []byte) bool {
	for _, b := range text {
		if b >= utf8.RuneSelf {
			return utf8.Valid(text)
		}
	}
	return true
}
