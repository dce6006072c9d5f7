package decode

import (
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// match reads a result's assignments, and leaves the rest of it to the standard decoder. It reports whether it could.
func (r *jsonReader) match(match *pb.Match) bool {
	for key := range r.keys {
		if key != "assignments" {
			r.skipValue()
			continue
		}

		start := r.at
		var rooms []assignmentRoom
		next := func() *pb.Assignment {
			const roomsAtOnce = 256
			if len(rooms) <= 1 {
				rooms = make([]assignmentRoom, roomsAtOnce)
			} else {
				rooms = rooms[1:]
			}
			return &rooms[0].message
		}
		assignments := messageList(r, next, func(*pb.Assignment) { r.assignment(&rooms[0]) })
		if r.failed || protojson.Unmarshal(slices.Concat(r.data[:start], []byte("[]"), r.data[r.at:]), match) != nil {
			return false
		}
		match.Assignments = assignments
		return true
	}
	return false
}

// assignmentRoom is an assignment with the values that its optional fields point to, so that many take one allocation.
type assignmentRoom struct {
	message  pb.Assignment
	hospital string
	rank     int32
}

func (r *jsonReader) assignment(room *assignmentRoom) {
	a := &room.message
	for key := range r.keys {
		switch key {
		case "doctor":
			a.Doctor = r.text()
		case "hospital":
			room.hospital = r.text()
			a.Hospital = &room.hospital
		case "rank":
			room.rank = r.smallInteger()
			a.Rank = &room.rank
		case "category":
			a.Category = new(r.text())
		case "places": // which is written even if it is empty
			r.expect('[')
			r.expect(']')
		case "accepted":
			a.Accepted = new(r.boolean())
		default:
			r.fail()
		}
	}
}
