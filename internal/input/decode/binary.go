package decode

import (
	"encoding/binary"
	"errors"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
)

// The field numbers that the fast decoder knows.
const (
	instanceDoctors, instanceHospitals                = 2, 3
	doctorID, doctorRanking, doctorTags               = 1, 2, 4
	hospitalID, hospitalOracle                        = 1, 2
	oracleRanked, oracleValuation                     = 1, 2
	rankedRanking, valuationValues, valuationKeyField = 2, 1, 1
)

// fastBinary decodes an Instance or a request that holds one, and reports whether it could.
func fastBinary(data []byte, message proto.Message) bool {
	if instance, isInstance := message.(*pb.Instance); isInstance {
		return binaryInstance(data, instance)
	}
	field := instanceField(message)
	if field == nil {
		return false
	}
	for w := (wire{rest: data}); ; {
		switch {
		case !w.next():
			return !w.bad
		case w.number == field.Number() && !message.ProtoReflect().Has(field):
			instance := &pb.Instance{}
			w.bad = !binaryInstance(w.value, instance)
			message.ProtoReflect().Set(field, protoreflect.ValueOfMessage(instance.ProtoReflect()))
		default:
			w.merge(message)
		}
	}
}

func binaryInstance(data []byte, instance *pb.Instance) bool {
	var doctors, hospitals [][]byte
	w := wire{rest: data}
	for w.next() {
		switch w.number {
		case instanceDoctors:
			doctors = append(doctors, w.value)
		case instanceHospitals:
			hospitals = append(hospitals, w.value)
		default:
			w.merge(instance)
		}
	}
	instance.Doctors = make([]*pb.Doctor, len(doctors))
	instance.Hospitals = make([]*pb.Hospital, len(hospitals))
	return !w.bad && fill(instance.Doctors, doctors, (*binaryReader).doctor) && fill(instance.Hospitals, hospitals, (*binaryReader).hospital)
}

func fill[M proto.Message](messages []M, encoded [][]byte, read func(*binaryReader, []byte) (M, bool)) bool {
	return parallel.For(len(messages), func() func(int) error {
		r := &binaryReader{}
		return func(i int) error {
			var ok bool
			messages[i], ok = read(r, encoded[i])
			if !ok {
				return errNotPlain
			}
			return nil
		}
	}) == nil
}

// binaryReader is one core's memory.
type binaryReader struct {
	doctors       arena[pb.Doctor]
	texts         arena[string]
	ranking, tags []string
}

func (r *binaryReader) doctor(data []byte) (*pb.Doctor, bool) {
	doctor := &r.doctors.take(1)[0]
	w := wire{rest: data}
	ranking := r.ranking[:0]
	tags := r.tags[:0]
	for w.next() {
		switch w.number {
		case doctorID:
			doctor.Id = w.text()
		case doctorRanking:
			ranking = append(ranking, w.text())
		case doctorTags:
			tags = append(tags, w.text())
		default:
			w.merge(doctor)
		}
	}
	doctor.Ranking = r.texts.keep(ranking)
	doctor.Tags = r.texts.keep(tags)
	r.ranking = ranking
	r.tags = tags
	return doctor, !w.bad
}

func (r *binaryReader) hospital(data []byte) (*pb.Hospital, bool) {
	hospital := &pb.Hospital{}
	w := wire{rest: data}
	for w.next() {
		switch {
		case w.number == hospitalID:
			hospital.Id = w.text()
		case w.number == hospitalOracle && hospital.Oracle == nil:
			hospital.Oracle = &pb.Oracle{}
			w.bad = !r.oracle(w.value, hospital.Oracle)
		default:
			w.merge(hospital)
		}
	}
	return hospital, !w.bad
}

func (r *binaryReader) oracle(data []byte, oracle *pb.Oracle) bool {
	w := wire{rest: data}
	for w.next() {
		switch {
		case w.number == oracleRanked && oracle.Kind == nil:
			ranked := &pb.Ranked{}
			oracle.Kind = &pb.Oracle_Ranked{Ranked: ranked}
			w.bad = !r.ranked(w.value, ranked)
		case w.number == oracleValuation && oracle.Kind == nil:
			valuation := &pb.Valuation{}
			oracle.Kind = &pb.Oracle_Valuation{Valuation: valuation}
			w.bad = !binaryValuation(w.value, valuation)
		default:
			w.merge(oracle)
		}
	}
	return !w.bad
}

func (r *binaryReader) ranked(data []byte, ranked *pb.Ranked) bool {
	w := wire{rest: data}
	ranking := r.ranking[:0]
	for w.next() {
		if w.number == rankedRanking {
			ranking = append(ranking, w.text())
		} else {
			w.merge(ranked)
		}
	}
	ranked.Ranking = r.texts.keep(ranking)
	r.ranking = ranking
	return !w.bad
}

func binaryValuation(data []byte, valuation *pb.Valuation) bool {
	entries := 0
	for w := (wire{rest: data}); w.next(); {
		if w.number == valuationValues {
			entries++
		}
	}
	valuation.Values = make(map[string]float64, entries)
	w := wire{rest: data}
	for w.next() {
		const valueTag = 2<<3 | byte(protowire.Fixed64Type)
		entry := wire{rest: w.value}
		if w.number == valuationValues && entry.next() && entry.number == valuationKeyField && len(entry.rest) == 9 && entry.rest[0] == valueTag {
			valuation.Values[entry.text()] = math.Float64frombits(binary.LittleEndian.Uint64(entry.rest[1:]))
			w.bad = entry.bad
		} else {
			w.merge(valuation)
		}
	}
	return !w.bad
}

var errNotPlain = errors.New("not in the plain form")
