package markettest

import (
	"maps"
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// Matching gives each placed doctor's hospital.
type Matching map[string]string

// MatchingOf returns the matching in some assignments.
func MatchingOf(assignments []*pb.Assignment) Matching {
	m := Matching{}
	for _, a := range assignments {
		if a.GetHospital() != "" {
			m[a.GetDoctor()] = a.GetHospital()
		}
	}
	return m
}

// Assignments returns the matching as messages.
func (m Matching) Assignments() (assignments []*pb.Assignment) {
	for _, doctor := range slices.Sorted(maps.Keys(m)) {
		assignments = append(assignments, &pb.Assignment{Doctor: doctor, Hospital: new(m[doctor])})
	}
	return assignments
}
