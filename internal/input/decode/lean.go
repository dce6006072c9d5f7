package decode

import (
	"bytes"
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Lean is an instance whose long lists are still text. As strings in a message they would take more memory than the
// whole file, only to be turned into numbers at once, so whoever compiles it reads them one at a time.
type Lean struct {
	// Instance lacks the lists below.
	Instance *pb.Instance
	// Doctors has each doctor's ranking, and Hospitals each hospital's ranking or values. Where one is not Deferred,
	// the message has its own.
	Doctors, Hospitals []List
}

// ErrNotPlain says that some input is not in the plain forms, or is malformed. JSON or Binary can read it, or say why not.
var ErrNotPlain = errors.New("not in the plain form")

// LeanJSON is JSON for an instance that is only to be compiled. Its error is ErrNotPlain, and its lists may yet give that.
func LeanJSON(data []byte) (*Lean, error) {
	data, _ = Unicode(data)
	r := &jsonReader{scanner: scanner{data: data}, lean: &Lean{Instance: &pb.Instance{}}}
	if !r.wholeInstance(r.lean.Instance) {
		return nil, ErrNotPlain
	}
	return r.lean, nil
}

// LeanBinary is LeanJSON for binary protobuf.
func LeanBinary(data []byte) (*Lean, error) {
	lean := &Lean{Instance: &pb.Instance{}}
	if !binaryInstance(data, lean.Instance, lean) {
		return nil, ErrNotPlain
	}
	return lean, nil
}

// List is a list of ids, or a map from ids to numbers, that has been found but neither read nor checked.
type List struct {
	text     string
	length   int32
	isBinary bool
}

// Deferred is false for the zero List, which stands for none.
func (l List) Deferred() bool { return l.text != "" }

// Len returns how many ids it has, unless it is malformed.
func (l List) Len() int { return int(l.length) }

// IDs reads a list into some scratch memory. It returns just Len ids, or ErrNotPlain.
func (l List) IDs(scratch []string) ([]string, error) {
	ids := scratch[:0]
	var failed bool
	if l.isBinary {
		field := fieldReader{rest: aliasBytes(l.text)}
		for field.next() {
			ids = append(ids, field.text())
		}
		failed = field.failed
	} else {
		s := scanner{data: aliasBytes(l.text)}
		ids = s.appendTexts(ids)
		failed = s.failed
	}
	if failed || len(ids) != l.Len() {
		return nil, ErrNotPlain
	}
	return ids, nil
}

// Values is IDs for a map, with each id's number. An id may be repeated, which a map does not allow.
func (l List) Values(idScratch []string, numberScratch []float64) (ids []string, numbers []float64, _ error) {
	ids = idScratch[:0]
	numbers = numberScratch[:0]
	if !l.isBinary {
		s := scanner{data: aliasBytes(l.text)}
		ids, numbers = s.appendValues(ids, numbers)
		if s.failed {
			return nil, nil, ErrNotPlain
		}
		return ids, numbers, nil
	}
	field := fieldReader{rest: aliasBytes(l.text)}
	for field.next() {
		id, number, plain := plainMapEntry(field.content)
		if !plain {
			return nil, nil, ErrNotPlain
		}
		ids = append(ids, id)
		numbers = append(numbers, number)
	}
	return ids, numbers, nil
}

// deferList passes over a JSON list or map if the reader is lean and its end is easy to find, and reports whether it did.
func (r *jsonReader) deferList(opening, closing byte) bool {
	if r.lean == nil || r.peek() != opening {
		return false
	}
	rest := r.data[r.at:]
	text := rest[:bytes.IndexByte(rest, closing)+1]
	// With no escapes, a bracket that follows an even number of quotes is outside every string.
	quotes := bytes.Count(text, []byte{'"'})
	if quotes == 0 || quotes%2 == 1 || bytes.IndexByte(text, '\\') >= 0 {
		return false
	}
	r.deferred = List{text: alias(text), length: int32(quotes / 2)}
	r.at += len(text)
	return true
}

// deferFields passes over the current field of a binary message, and the repeats of it that follow.
func (r *binaryReader) deferFields(field *fieldReader, message []byte) {
	if r.deferred.Deferred() { // so they do not all stand together
		field.failed = true
		return
	}
	start := len(message) - len(field.rest) - len(field.encoded)
	length := int32(1)
	for ahead := *field; ahead.next() && ahead.number == field.number; length++ {
		field.rest = ahead.rest
	}
	r.deferred = List{text: alias(message[start : len(message)-len(field.rest)]), length: length, isBinary: true}
}
