package decode

import (
	"errors"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Lean is an instance whose long lists are still text. As strings in a message they would take more memory than the
// whole file, only to be turned into numbers at once, so whoever compiles it reads them one at a time.
type Lean struct {
	// Instance lacks what is below. Doctors who have nothing else but the same tags may share one message.
	Instance  *pb.Instance
	DoctorIDs []string
	// Doctors has each doctor's ranking, and Hospitals each hospital's ranking or values. Where one is not Deferred,
	// the message has its own.
	Doctors, Hospitals []List
}

// ErrNotPlain says that some input is not in the plain forms, or is malformed. JSON or Binary can read it, or say why not.
var ErrNotPlain = errors.New("not in the plain form")

// LeanJSON is JSON for an instance that is only to be compiled. Its only error is ErrNotPlain. It does not check the
// lists that it defers, so reading one of those may give that error too.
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

// IDs reads a list into some scratch memory. It returns exactly Len ids, or ErrNotPlain.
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

// Values is IDs for a map, with each id's number. It lets an id repeat, so the caller must check that none does.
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
