package decode

import (
	"encoding/binary"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/parallel"
)

// The numbers of the fields that the fast decoder knows, each named for its message and its field.
// It gives any other field to the standard decoder, and so too a second copy of a message, which must
// be merged with the first.
const (
	instanceDoctors   = 2
	instanceHospitals = 3

	doctorID      = 1
	doctorRanking = 2
	doctorTags    = 4

	hospitalID     = 1
	hospitalOracle = 2

	oracleRanked    = 1
	oracleValuation = 2

	rankedRanking   = 2
	valuationValues = 1

	mapEntryKey   = 1
	mapEntryValue = 2
)

// fastBinary decodes an Instance or a request that holds one, and reports whether it could.
func fastBinary(data []byte, message proto.Message) bool {
	if instance, isInstance := message.(*pb.Instance); isInstance {
		return binaryInstance(data, instance, nil)
	}
	descriptor := instanceField(message)
	if descriptor == nil {
		return false
	}

	field := fieldReader{rest: data}
	for field.next() {
		if field.number == descriptor.Number() && !message.ProtoReflect().Has(descriptor) {
			instance := &pb.Instance{}
			field.failed = !binaryInstance(field.content, instance, nil)
			message.ProtoReflect().Set(descriptor, protoreflect.ValueOfMessage(instance.ProtoReflect()))
		} else {
			field.mergeInto(message)
		}
	}
	return !field.failed
}

// binaryInstance finds where each doctor and hospital lies, and then decodes them on every core. If lean is
// not nil, it leaves their long lists there.
func binaryInstance(data []byte, instance *pb.Instance, lean *market.Lean) bool {
	var doctors, hospitals [][]byte
	field := fieldReader{rest: data}
	for field.next() {
		switch field.number {
		case instanceDoctors:
			doctors = append(withRoom(doctors), field.content)
		case instanceHospitals:
			hospitals = append(withRoom(hospitals), field.content)
		default:
			field.mergeInto(instance)
		}
	}
	if field.failed {
		return false
	}

	if lean != nil {
		return readLeanBinary(doctors, hospitals, lean)
	}
	instance.Doctors = make([]*pb.Doctor, len(doctors))
	instance.Hospitals = make([]*pb.Hospital, len(hospitals))
	readDoctor := func(r *binaryReader, i int) (*pb.Doctor, bool) { return r.doctor(doctors[i]) }
	readHospital := func(r *binaryReader, i int) (*pb.Hospital, bool) { return r.hospital(hospitals[i]) }
	return readInParallel(instance.Doctors, binaryReader{}, readDoctor) && readInParallel(instance.Hospitals, binaryReader{}, readHospital)
}

// readInParallel fills a list of messages, with a copy of an unused reader for each core, and reports whether it could.
func readInParallel[M proto.Message](messages []M, unused binaryReader, read func(r *binaryReader, i int) (M, bool)) bool {
	err := parallel.For(len(messages), func() func(int) error {
		r := unused
		return func(i int) error {
			message, ok := read(&r, i)
			if !ok {
				return market.ErrNotPlain
			}
			messages[i] = message
			return nil
		}
	})
	return err == nil
}

// binaryReader is one core's memory. Each of its methods decodes one message, and reports whether it could.
type binaryReader struct {
	doctors doctorKeeper
	texts   arena[string]

	// A list is gathered in one of these until its length is known.
	rankingScratch []string
	tagScratch     []string

	// isLean leaves long lists as text.
	isLean bool
	leftOut
}

func (r *binaryReader) doctor(data []byte) (*pb.Doctor, bool) {
	doctor := r.doctors.next()
	ranking := r.rankingScratch[:0]
	tags := r.tagScratch[:0]

	field := fieldReader{rest: data}
	for field.next() {
		switch {
		case field.number == doctorID:
			doctor.Id = field.text()
		case field.number == doctorRanking && r.isLean:
			r.deferFields(&field, data)
		case field.number == doctorRanking:
			ranking = append(ranking, field.text())
		case field.number == doctorTags:
			tags = append(tags, field.text())
		default:
			field.mergeInto(doctor)
			r.hasMore = true
		}
	}

	doctor.Ranking = r.texts.copyOf(ranking)
	doctor.Tags = r.texts.copyOf(tags)
	r.rankingScratch = ranking
	r.tagScratch = tags
	return doctor, !field.failed
}

func (r *binaryReader) hospital(data []byte) (*pb.Hospital, bool) {
	hospital := &pb.Hospital{}
	field := fieldReader{rest: data}
	for field.next() {
		switch {
		case field.number == hospitalID:
			hospital.Id = field.text()
		case field.number == hospitalOracle && hospital.Oracle == nil:
			hospital.Oracle = &pb.Oracle{}
			field.failed = !r.oracle(field.content, hospital.Oracle)
		case field.number == hospitalOracle && r.deferred.IsDeferred():
			return nil, false // It would be merged with a list that is not there.
		default:
			field.mergeInto(hospital)
		}
	}
	return hospital, !field.failed
}

func (r *binaryReader) oracle(data []byte, oracle *pb.Oracle) bool {
	field := fieldReader{rest: data}
	for field.next() {
		switch {
		case field.number == oracleRanked && oracle.Kind == nil:
			ranked := &pb.Ranked{}
			oracle.Kind = &pb.Oracle_Ranked{Ranked: ranked}
			field.failed = !r.ranked(field.content, ranked)
		case field.number == oracleValuation && oracle.Kind == nil:
			valuation := &pb.Valuation{}
			oracle.Kind = &pb.Oracle_Valuation{Valuation: valuation}
			field.failed = !r.valuation(field.content, valuation)
		case r.deferred.IsDeferred():
			return false // It might be merged with a list that is not there.
		default:
			field.mergeInto(oracle)
		}
	}
	return !field.failed
}

func (r *binaryReader) ranked(data []byte, ranked *pb.Ranked) bool {
	ranking := r.rankingScratch[:0]
	field := fieldReader{rest: data}
	for field.next() {
		switch {
		case field.number != rankedRanking:
			field.mergeInto(ranked)
		case r.isLean:
			r.deferFields(&field, data)
		default:
			ranking = append(ranking, field.text())
		}
	}

	ranked.Ranking = r.texts.copyOf(ranking)
	r.rankingScratch = ranking
	return !field.failed
}

func (r *binaryReader) valuation(data []byte, valuation *pb.Valuation) bool {
	if !r.isLean {
		valuation.Values = make(map[string]float64, countFields(data, valuationValues))
	}
	field := fieldReader{rest: data}
	for field.next() {
		switch {
		case field.number != valuationValues:
			field.mergeInto(valuation)
		case r.isLean:
			r.deferFields(&field, data)
		default:
			readValue(&field, valuation)
		}
	}
	return !field.failed
}

func readValue(field *fieldReader, valuation *pb.Valuation) {
	if key, value, plain := plainMapEntry(field.content); plain {
		valuation.Values[key] = value
	} else {
		field.mergeInto(valuation)
	}
}

// countFields returns how many length-delimited fields of a message have the given number.
func countFields(data []byte, number protowire.Number) (count int) {
	field := fieldReader{rest: data}
	for field.next() {
		if field.number == number {
			count++
		}
	}
	return count
}

// plainMapEntry decodes an entry of a map from strings to doubles, if it is a key, a value and nothing else.
func plainMapEntry(data []byte) (key string, value float64, plain bool) {
	const (
		valueTag   = mapEntryValue<<wireTypeBits | byte(protowire.Fixed64Type)
		valueBytes = 1 + 8 // The tag, and the double.
	)
	field := fieldReader{rest: data}
	found := field.next()
	if !found || field.number != mapEntryKey || len(field.rest) != valueBytes || field.rest[0] != valueTag {
		return "", 0, false
	}

	key = field.text()
	value = math.Float64frombits(binary.LittleEndian.Uint64(field.rest[1:]))
	return key, value, !field.failed
}
