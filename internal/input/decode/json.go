package decode

import (
	"bytes"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/parallel"
)

// fastJSON decodes an Instance, a request that holds one, or a Match, and reports whether it could.
func fastJSON(data []byte, message proto.Message) bool {
	r := &jsonReader{scanner: scanner{data: data}}
	if instance, isInstance := message.(*pb.Instance); isInstance {
		return r.wholeInstance(instance)
	}

	if match, isMatch := message.(*pb.Match); isMatch {
		return r.match(match)
	}
	field := instanceField(message)
	if field == nil {
		return false
	}
	for key := range r.keys {
		if key == "instance" {
			return r.instanceOfRequest(message, field)
		}
		r.skipValue()
	}
	return false
}

// jsonReader is one core's scanner and memory.
type jsonReader struct {
	scanner
	doctors    doctorKeeper
	pairs      arena[pb.HospitalPair]
	categories arena[pb.Category]
	texts      arena[string]
	ranks      arena[int32]

	// A list is gathered in one of these until its length is known.
	textScratch  []string
	rankScratch  []int32
	valueScratch []float64

	// lean is set if long lists are to be left as text.
	lean *market.Lean
	leftOut
}

// wholeInstance reads an instance that nothing follows, and reports whether it could.
func (r *jsonReader) wholeInstance(instance *pb.Instance) bool {
	r.instance(instance)
	r.peek()
	return !r.failed && r.at == len(r.data)
}

// instanceOfRequest reads the instance at which the reader stands into a field of a request, and reports
// whether it could. The standard decoder reads the rest of the request, with {} in place of the instance.
func (r *jsonReader) instanceOfRequest(request proto.Message, field protoreflect.FieldDescriptor) bool {
	start := r.at
	instance := &pb.Instance{}
	r.instance(instance)
	if r.failed {
		return false
	}

	rest := slices.Concat(r.data[:start], []byte("{}"), r.data[r.at:])
	if err := protojson.Unmarshal(rest, request); err != nil {
		return false
	}
	request.ProtoReflect().Set(field, protoreflect.ValueOfMessage(instance.ProtoReflect()))
	return true
}

// The keys of an instance's two long lists.
const (
	doctorsKey   = "doctors"
	hospitalsKey = "hospitals"
)

// readAhead is what a second core made of an instance's second list. Where that list starts is not known
// until the first has been read, so the core guesses, and its work counts only if the guess proves right.
type readAhead struct {
	// found says that it found a likely place, and has written what it read there to the instance.
	found      bool
	start, end int
	failed     bool
}

// instance reads an Instance, with its two lists on two cores.
func (r *jsonReader) instance(instance *pb.Instance) {
	var ahead readAhead
	listsMet := 0
	for key := range r.keys {
		switch key {
		case "id":
			instance.Id = r.text()
		case "sharedCaps":
			instance.SharedCaps = messageList(r, func() *pb.SharedCap { return &pb.SharedCap{} }, r.sharedCap)
		case "couples":
			instance.Couples = messageList(r, func() *pb.Couple { return &pb.Couple{} }, r.couple)
		case "clashes":
			instance.Clashes = messageList(r, func() *pb.Clash { return &pb.Clash{} }, r.clash)
		case doctorsKey, hospitalsKey:
			listsMet++
			switch {
			case listsMet == 1:
				ahead = r.bothLists(key, instance)
			case ahead.found && ahead.start == r.at && !ahead.failed:
				r.at = ahead.end
			default:
				r.list(key, instance) // This replaces whatever was read ahead.
			}
		default:
			r.otherField(key, instance)
		}
	}

	if ahead.found && listsMet == 1 {
		r.fail() // The instance has no second list, so what was read ahead was something else.
	}
}

// otherField has the standard decoder read one field of an instance, so that the rest stays fast. It takes
// only a field's usual spelling, since it could not tell that another one repeats it.
func (r *jsonReader) otherField(key string, instance *pb.Instance) {
	field := instance.ProtoReflect().Descriptor().Fields().ByJSONName(key)
	if field == nil {
		r.fail()
		return
	}
	alone := &pb.Instance{}
	if err := protojson.Unmarshal(slices.Concat([]byte(`{"`+key+`":`), r.skipValue(), []byte("}")), alone); err != nil {
		r.fail()
		return
	}
	proto.Merge(instance, alone)
}

// bothLists reads the list of the given key, while another core looks for the other list and reads that.
func (r *jsonReader) bothLists(key string, instance *pb.Instance) readAhead {
	otherKey := doctorsKey
	if key == doctorsKey {
		otherKey = hospitalsKey
	}

	second := &jsonReader{scanner: r.scanner, lean: r.lean}
	var ahead readAhead
	err := parallel.All(
		func() error {
			r.list(key, instance)
			return nil
		},
		func() error {
			ahead = second.findAndReadList(otherKey, instance)
			return nil
		},
	)
	if err != nil {
		r.fail()
	}
	return ahead
}

// findAndReadList reads a list from the first place that looks like its key, at whatever depth that is.
func (r *jsonReader) findAndReadList(key string, instance *pb.Instance) readAhead {
	// A search is fast if its first byte is rare. Quotes are everywhere, and ids often start as the keys
	// do, so it leaves out the opening quote and two letters, which are checked afterwards.
	const skipped = 3
	quoted := []byte(`"` + key + `"`)
	rest := r.data[r.at:]
	keyStart := bytes.Index(rest, quoted[skipped:]) - skipped
	if keyStart < 0 || !bytes.HasPrefix(rest[keyStart:], quoted) {
		return readAhead{}
	}

	r.at += keyStart + len(quoted)
	if !r.take(':') {
		return readAhead{}
	}
	start := r.at
	r.list(key, instance)
	return readAhead{found: true, start: start, end: r.at, failed: r.failed}
}

// list reads an instance's doctors or its hospitals.
func (r *jsonReader) list(key string, instance *pb.Instance) {
	switch {
	case r.lean != nil && key == doctorsKey:
		r.leanDoctors()
	case r.lean != nil:
		r.leanHospitals()
	case key == doctorsKey:
		instance.Doctors = messageList(r, r.doctors.next, r.doctor)
	default:
		instance.Hospitals = messageList(r, func() *pb.Hospital { return &pb.Hospital{} }, r.hospital)
	}
}

// withRoom doubles a full slice. A long one would otherwise grow by quarters, and leave four times its size as garbage.
func withRoom[S ~[]E, E any](list S) S {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list)+1)
}

// messageList reads a list of messages. It gives any that is not plain to the standard decoder and goes
// on, so that one unusual message does not slow down the rest.
func messageList[M proto.Message](r *jsonReader, newMessage func() M, read func(M)) (list []M) {
	more := r.open('[', ']')
	for more {
		start := r.at
		message := newMessage()
		read(message)
		if r.failed {
			r.retryWithStandardDecoder(start, message)
		}

		list = append(withRoom(list), message)
		more = r.endElement(']')
	}
	return list
}

// retryWithStandardDecoder goes back to the start of a message that the reader failed on, and reads it again.
func (r *jsonReader) retryWithStandardDecoder(start int, message proto.Message) {
	r.at = start
	r.failed = false
	if err := protojson.Unmarshal(r.skipValue(), message); err != nil {
		r.fail()
	}
}
