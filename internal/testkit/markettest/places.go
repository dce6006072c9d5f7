package markettest

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// This file is the meaning of several places, clashes and floors, for markets with no couples.

// Timetable gives each doctor's hospitals.
type Timetable map[string][]string

// TimetableOf returns the timetable in some assignments.
func TimetableOf(assignments []*pb.Assignment) Timetable { return PlacingOf(assignments).timetable() }

// Assignments returns the timetable as messages.
func (tt Timetable) Assignments() (assignments []*pb.Assignment) {
	for _, doctor := range slices.Sorted(maps.Keys(tt)) {
		a := &pb.Assignment{Doctor: doctor}
		for _, hospital := range tt[doctor] {
			a.Places = append(a.Places, &pb.AssignedPlace{Hospital: hospital})
		}
		assignments = append(assignments, a)
	}
	return assignments
}

// AddPlaces gives the doctors of the last market up to three places, and it a clash or two, and returns it.
func (d *Draw) AddPlaces(instance *pb.Instance, mayOverlap bool) *pb.Instance {
	for _, doctor := range instance.GetDoctors() {
		doctor.Places = new([]int32{0, 1, 2, 2, 2, 3}[d.IntN(6)])
	}
	if mayOverlap || d.IntN(2) == 0 {
		instance.Clashes = []*pb.Clash{{Id: "early", Hospitals: []string{"h0", "h1"}}}
	} else if d.IntN(2) == 0 {
		instance.Clashes = []*pb.Clash{{Id: "all", Hospitals: []string{"h0", "h1", "h2"}, Max: new(int32(2))}}
	}
	if mayOverlap {
		instance.Clashes = append(instance.Clashes, &pb.Clash{Id: "late", Hospitals: []string{"h1", "h2"}})
	}
	return instance
}

// SetsOfPlaces returns every set of hospitals that a doctor could take together.
func (t *Truth) SetsOfPlaces(d *pb.Doctor) (sets [][]string) {
	for chosen := range Set(1<<len(d.GetRanking()) - 1).Subsets {
		var set []string
		for i, hospital := range d.GetRanking() {
			if chosen>>i&1 == 1 {
				set = append(set, hospital)
			}
		}
		isBroken := func(clash *pb.Clash) bool {
			within := slices.DeleteFunc(slices.Clone(set), func(h string) bool { return !slices.Contains(clash.GetHospitals(), h) })
			return len(within) > int(max(1, clash.GetMax()))
		}
		if (len(set) <= int(d.GetPlaces()) || d.Places == nil && len(set) == 1) && !slices.ContainsFunc(t.Instance.GetClashes(), isBroken) {
			sets = append(sets, set)
		}
	}
	return sets
}

// profileOf counts some of a doctor's hospitals by rank. The greater is the better.
func profileOf(d *pb.Doctor, hospitals []string) []int {
	const worstRank = 8
	profile := make([]int, worstRank+1)
	for _, hospital := range hospitals {
		profile[RankOf(d, hospital)]++
	}
	return profile
}

// At returns those whom a hospital holds.
func (t *Truth) At(tt Timetable, hospital string) (held Set) {
	for doctor, hospitals := range tt {
		if slices.Contains(hospitals, hospital) {
			held |= t.Set(doctor)
		}
	}
	return held
}

// KeepsFloors reports whether every hospital and cap has its floor, and no cap is exceeded.
func (t *Truth) KeepsFloors(tt Timetable) bool {
	for _, h := range t.Instance.GetHospitals() {
		if t.At(tt, h.GetId()).Size() < int(h.GetOracle().GetRanked().GetFloor()) {
			return false
		}
	}
	for _, shared := range t.Instance.GetSharedCaps() {
		load := int32(0)
		for _, hospital := range shared.GetHospitals() {
			load += int32(t.At(tt, hospital).Size())
		}
		if load < shared.GetFloor() || load > shared.GetCapacity() {
			return false
		}
	}
	return true
}

// Wants reports whether a doctor would add a hospital, perhaps giving up others, and could without breaking a floor.
func (t *Truth) Wants(tt Timetable, d *pb.Doctor, hospital string) bool {
	held := tt[d.GetId()]
	return !slices.Contains(held, hospital) && slices.ContainsFunc(t.SetsOfPlaces(d), func(set []string) bool {
		isNew := func(other string) bool { return other != hospital && !slices.Contains(held, other) }
		if !slices.Contains(set, hospital) || slices.ContainsFunc(set, isNew) || slices.Compare(profileOf(d, set), profileOf(d, held)) <= 0 {
			return false
		}
		moved := maps.Clone(tt)
		moved[d.GetId()] = set
		return t.KeepsFloors(moved)
	})
}

// IsStableTimetable judges one of Timetables, in a market with no caps.
func (t *Truth) IsStableTimetable(tt Timetable) bool {
	return t.KeepsFloors(tt) && !slices.ContainsFunc(t.Instance.GetHospitals(), func(h *pb.Hospital) bool {
		held := t.At(tt, h.GetId())
		reach := held
		for _, d := range t.Instance.GetDoctors() {
			if t.Wants(tt, d, h.GetId()) {
				reach |= t.Set(d.GetId())
			}
		}
		return !slices.Contains(t.Best(h.GetId(), reach), held)
	})
}

// Timetables yields every way to give the doctors places that they could take. It uses one map for them all.
func (t *Truth) Timetables(yield func(Timetable) bool) {
	tt := Timetable{}
	var place func(rest []*pb.Doctor) bool
	place = func(rest []*pb.Doctor) bool {
		if len(rest) == 0 {
			return yield(tt)
		}
		return !slices.ContainsFunc(t.SetsOfPlaces(rest[0]), func(set []string) bool {
			tt[rest[0].GetId()] = set
			return !place(rest[1:])
		})
	}
	place(t.Instance.GetDoctors())
}

// MeritOf is Merit for a timetable. It is nil for one that breaks a limit.
func (t *Truth) MeritOf(tt Timetable, objective pb.Objective) []int {
	isBroken := func(h *pb.Hospital) bool { return t.Worth(h.GetId(), t.At(tt, h.GetId())) == nil }
	if !t.KeepsFloors(tt) || slices.ContainsFunc(t.Instance.GetHospitals(), isBroken) {
		return nil
	}
	spread := make([]int, len(t.Instance.GetHospitals()))
	profile := profileOf(nil, nil)
	sum := 0
	for _, d := range t.Instance.GetDoctors() {
		for nth, hospital := range tt[d.GetId()] {
			spread[nth]++
			profile[RankOf(d, hospital)]++
			sum += int(RankOf(d, hospital))
		}
	}
	switch objective {
	case pb.Objective_OBJECTIVE_MOST_FIRST_CHOICES:
		return append(spread, profile...)
	case pb.Objective_OBJECTIVE_FEWEST_LAST_CHOICES:
		for _, count := range slices.Backward(profile) {
			spread = append(spread, -count)
		}
		return spread
	default:
		return append(spread, -sum)
	}
}
