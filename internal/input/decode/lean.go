package decode

import (
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// LeanJSON is JSON for an instance that is only to be compiled. Its only error is market.ErrNotPlain. It does not check the
// lists that it defers, so reading one of those may give that error too.
func LeanJSON(data []byte) (*market.Lean, error) {
	data, _ = Unicode(data)
	r := &jsonReader{scanner: scanner{data: data}, lean: &market.Lean{Instance: &pb.Instance{}, Reader: jsonLists{}}}
	if !r.wholeInstance(r.lean.Instance) {
		return nil, market.ErrNotPlain
	}
	return r.lean, nil
}

// LeanBinary is LeanJSON for binary protobuf.
func LeanBinary(data []byte) (*market.Lean, error) {
	lean := &market.Lean{Instance: &pb.Instance{}, Reader: binaryLists{}}
	if !binaryInstance(data, lean.Instance, lean) {
		return nil, market.ErrNotPlain
	}
	return lean, nil
}

// jsonLists and binaryLists each implement market.ListReader.
type (
	jsonLists   struct{}
	binaryLists struct{}
)

func (jsonLists) IDs(list string, ids []string) (_ []string, isPlain bool) {
	s := scanner{data: aliasBytes(list)}
	ids = s.appendTexts(ids)
	return ids, !s.failed
}

func (jsonLists) Values(list string, ids []string, numbers []float64) (_ []string, _ []float64, isPlain bool) {
	s := scanner{data: aliasBytes(list)}
	ids, numbers = s.appendValues(ids, numbers)
	return ids, numbers, !s.failed
}

func (binaryLists) IDs(list string, ids []string) (_ []string, isPlain bool) {
	field := fieldReader{rest: aliasBytes(list)}
	for field.next() {
		ids = append(ids, field.text())
	}
	return ids, !field.failed
}

func (binaryLists) Values(list string, ids []string, numbers []float64) (_ []string, _ []float64, isPlain bool) {
	field := fieldReader{rest: aliasBytes(list)}
	for field.next() {
		id, number, plain := plainMapEntry(field.content)
		if !plain {
			return ids, numbers, false
		}
		ids = append(ids, id)
		numbers = append(numbers, number)
	}
	return ids, numbers, true
}
