package decode

import (
	"bytes"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
)

// fastJSON decodes an Instance or a request that holds one, and reports whether it could.
func fastJSON(data []byte, message proto.Message) bool {
	r := &jsonReader{scanner: scanner{data: data}}
	if instance, isInstance := message.(*pb.Instance); isInstance {
		r.instance(instance)
		return r.peek() == 0 && r.at == len(data) && !r.bad
	}
	field := instanceField(message)
	if field == nil {
		return false
	}
	for key := range r.fields {
		if key != "instance" {
			r.skip()
			continue
		}
		start := r.at
		instance := &pb.Instance{}
		r.instance(instance)
		if r.bad || protojson.Unmarshal(slices.Concat(data[:start], []byte("{}"), data[r.at:]), message) != nil {
			return false
		}
		message.ProtoReflect().Set(field, protoreflect.ValueOfMessage(instance.ProtoReflect()))
		return true
	}
	return false
}

// jsonReader is one core's scanner and memory.
type jsonReader struct {
	scanner
	doctors arena[pb.Doctor]
	texts   arena[string]
	numbers arena[int32]

	textScratch   []string
	numberScratch []int32
	valueScratch  []float64
}

func (r *jsonReader) instance(instance *pb.Instance) {
	var ahead *jsonReader // has read the second list
	aheadFrom := -1
	for key := range r.fields {
		switch {
		case key == "id":
			instance.Id = r.text()
		case key != "doctors" && key != "hospitals":
			r.fail()
		case ahead == nil:
			ahead, aheadFrom = r.bothLists(key, instance)
		case aheadFrom == r.at && !ahead.bad:
			r.at = ahead.at
			aheadFrom = -1
		default:
			r.list(key, instance)
			aheadFrom = -1
		}
	}
	if aheadFrom >= 0 {
		r.fail() // what was read ahead was not the instance's own list
	}
}

// bothLists reads one of an instance's two lists while another core reads the other, from the first
// place that looks like its key. It returns that reader and where it began, or -1.
func (r *jsonReader) bothLists(key string, instance *pb.Instance) (ahead *jsonReader, from int) {
	other := map[string]string{"doctors": "hospitals", "hospitals": "doctors"}[key]
	ahead = &jsonReader{scanner: r.scanner}
	from = -1
	err := parallel.All(
		func() error {
			r.list(key, instance)
			return nil
		},
		func() error {
			// The search leaves out the opening quote, since quotes are everywhere.
			if i := bytes.Index(ahead.data[ahead.at:], []byte(other[2:]+`"`)); i >= 3 && string(ahead.data[ahead.at+i-3:ahead.at+i]) == `"`+other[:2] {
				ahead.at += i + len(other) - 1
				if ahead.take(':') {
					from = ahead.at
					ahead.list(other, instance)
				}
			}
			return nil
		},
	)
	if err != nil {
		r.fail()
	}
	return ahead, from
}

func (r *jsonReader) list(key string, instance *pb.Instance) {
	if key == "doctors" {
		instance.Doctors = elements(r, func() *pb.Doctor { return &r.doctors.take(1)[0] }, r.doctor)
	} else {
		instance.Hospitals = elements(r, func() *pb.Hospital { return &pb.Hospital{} }, r.hospital)
	}
}

// elements reads a list of messages, and gives any that is not plain to the standard decoder.
func elements[M proto.Message](r *jsonReader, fresh func() M, read func(M)) (list []M) {
	for more := r.open('[', ']'); more; more = r.more(']') {
		start := r.at
		message := fresh()
		read(message)
		if r.bad {
			r.at = start
			r.bad = false
			if protojson.Unmarshal(r.skip(), message) != nil {
				r.fail()
			}
		}
		list = append(list, message)
	}
	return list
}
