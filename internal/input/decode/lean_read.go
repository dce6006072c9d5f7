package decode

import (
	"bytes"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
)

// This file has the steps of the two fast decoders that differ for a lean instance.

// leftOut is what a lean reader notes of the doctor or the hospital that it is reading.
type leftOut struct {
	deferred market.List
	// hasMore says that a doctor has some field besides an id, a ranking and tags.
	hasMore bool
}

// doctorKeeper hands out doctors' messages, which are most of a lean instance's memory unless they are shared.
type doctorKeeper struct {
	own    arena[pb.Doctor]
	spare  *pb.Doctor            // an empty message that share took back, or nil
	byTags map[string]*pb.Doctor // the shared messages, by their encoded tags
	key    []byte                // scratch for such a key
}

// next returns an empty message to read a doctor into.
func (k *doctorKeeper) next() *pb.Doctor {
	doctor := k.spare
	k.spare = nil
	if doctor == nil {
		return &k.own.take(1)[0]
	}
	return doctor
}

// share returns the message that stands for a doctor who has just been read. It clears their id, so the caller must have
// taken that. If an earlier doctor's message says the same, it returns that one, and keeps this one to be used again.
func (k *doctorKeeper) share(doctor *pb.Doctor, noted leftOut) *pb.Doctor {
	doctor.Id = ""
	if noted.hasMore || len(doctor.GetRanking()) > 0 {
		return doctor
	}
	k.key = k.key[:0]
	for _, tag := range doctor.GetTags() {
		k.key = protowire.AppendString(k.key, tag)
	}
	if shared, exists := k.byTags[string(k.key)]; exists {
		doctor.Tags = nil
		k.spare = doctor
		return shared
	}

	const mostShared = 1024 // past which tags are too varied for sharing to pay
	if k.byTags == nil {
		k.byTags = map[string]*pb.Doctor{}
	}
	if len(k.byTags) < mostShared {
		k.byTags[string(k.key)] = doctor
	}
	return doctor
}

func (r *jsonReader) leanDoctors() {
	var doctors []*pb.Doctor
	var ids []string
	var lists []market.List
	bare := &pb.Doctor{}
	more := r.open('[', ']')
	for more {
		id, isBare := r.bareDoctor()
		doctor := bare
		if !isBare {
			doctor = r.doctors.next()
			r.readLeanly(doctor, func() { r.doctor(doctor) })
			id = doctor.GetId()
			doctor = r.doctors.share(doctor, r.leftOut)
		}
		ids = append(withRoom(ids), id)
		lists = append(withRoom(lists), r.deferred)
		doctors = append(withRoom(doctors), doctor)
		more = r.endElement(']')
	}
	r.lean.Instance.Doctors = doctors
	r.lean.DoctorIDs = ids
	r.lean.Doctors = lists
}

// bareDoctor is a short cut for a doctor who has just an id and a ranking. For any other it reads nothing.
func (r *jsonReader) bareDoctor() (id string, isBare bool) {
	start := r.scanner
	if r.takeWord(`{"id":`) {
		id = r.text()
		isBare = r.takeWord(`,"ranking":`) && r.deferList('[', ']') && r.take('}')
	}
	if !isBare {
		r.scanner = start
	}
	return id, isBare
}

func (r *jsonReader) leanHospitals() {
	var hospitals []*pb.Hospital
	var lists []market.List
	more := r.open('[', ']')
	for more {
		hospital := &pb.Hospital{}
		r.readLeanly(hospital, func() { r.hospital(hospital) })
		hospitals = append(withRoom(hospitals), hospital)
		lists = append(withRoom(lists), r.deferred)
		more = r.endElement(']')
	}
	r.lean.Instance.Hospitals = hospitals
	r.lean.Hospitals = lists
}

// readLeanly reads one doctor or hospital, and notes what it has left out of it. The standard decoder leaves out nothing.
func (r *jsonReader) readLeanly(message proto.Message, read func()) {
	start := r.at
	r.leftOut = leftOut{}
	read()
	if r.failed {
		r.retryWithStandardDecoder(start, message)
		r.leftOut = leftOut{hasMore: true}
	}
}

// readLeanBinary decodes the doctors and the hospitals of a lean instance, and reports whether it could.
func readLeanBinary(doctors, hospitals [][]byte, lean *market.Lean) bool {
	lean.DoctorIDs = make([]string, len(doctors))
	lean.Doctors = make([]market.List, len(doctors))
	lean.Hospitals = make([]market.List, len(hospitals))
	readDoctor := func(r *binaryReader, i int) (*pb.Doctor, bool) {
		r.leftOut = leftOut{}
		doctor, ok := r.doctor(doctors[i])
		lean.DoctorIDs[i] = doctor.GetId()
		lean.Doctors[i] = r.deferred
		return r.doctors.share(doctor, r.leftOut), ok
	}
	readHospital := func(r *binaryReader, i int) (*pb.Hospital, bool) {
		r.leftOut = leftOut{}
		hospital, ok := r.hospital(hospitals[i])
		lean.Hospitals[i] = r.deferred
		return hospital, ok
	}
	lean.Instance.Doctors = make([]*pb.Doctor, len(doctors))
	lean.Instance.Hospitals = make([]*pb.Hospital, len(hospitals))
	reader := binaryReader{isLean: true}
	return readInParallel(lean.Instance.Doctors, reader, readDoctor) && readInParallel(lean.Instance.Hospitals, reader, readHospital)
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
	r.deferred = market.List{Text: alias(text), Length: int32(quotes / 2)}
	r.at += len(text)
	return true
}

// deferFields passes over the current field of a binary message, and the repeats of it that follow.
func (r *binaryReader) deferFields(field *fieldReader, message []byte) {
	if r.deferred.IsDeferred() { // Another field splits the list, so it is not one piece of the input.
		field.failed = true
		return
	}
	start := len(message) - len(field.rest) - len(field.encoded)
	length := int32(1)
	for ahead := *field; ahead.next() && ahead.number == field.number; length++ {
		field.rest = ahead.rest
	}
	r.deferred = market.List{Text: alias(message[start : len(message)-len(field.rest)]), Length: length}
}
