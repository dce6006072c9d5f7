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

// Reach returns whom a hospital holds, and who would strictly rather be there.
func (t *Truth) Reach(m Matching, hospital string) (held, keen Set) {
	for i, d := range t.Instance.GetDoctors() {
		there, listed := Rank(d.GetRanking(), d.GetRanks(), hospital)
		here, _ := Rank(d.GetRanking(), d.GetRanks(), m[d.GetId()])
		if m[d.GetId()] == hospital {
			held |= 1 << i
		} else if listed && there < here {
			keen |= 1 << i
		}
	}
	return held, keen
}

// Blocked returns the hospitals that could do better.
func (t *Truth) Blocked(m Matching) (hospitals []string) {
	for _, h := range t.Instance.GetHospitals() {
		if held, keen := t.Reach(m, h.GetId()); !slices.Contains(t.Best(h.GetId(), held|keen), held) {
			hospitals = append(hospitals, h.GetId())
		}
	}
	return hospitals
}

// StableMatchings tries every way to place the doctors at hospitals that they rank.
func (t *Truth) StableMatchings() (stable []Matching) {
	m := Matching{}
	var place func(doctors []*pb.Doctor)
	place = func(doctors []*pb.Doctor) {
		if len(doctors) == 0 {
			if len(t.Blocked(m)) == 0 {
				stable = append(stable, maps.Clone(m))
			}
			return
		}
		for _, h := range doctors[0].GetRanking() {
			m[doctors[0].GetId()] = h
			place(doctors[1:])
		}
		delete(m, doctors[0].GetId())
		place(doctors[1:])
	}
	place(t.Instance.GetDoctors())
	return stable
}

// Answer answers a query as the hospital would.
func (t *Truth) Answer(hospital string, q *pb.Query) *pb.Answer {
	answer := &pb.Answer{Id: q.GetId()}
	switch kind := q.GetKind().(type) {
	case *pb.Query_Verify:
		s := t.Set(kind.Verify.GetDoctors()...)
		answer.Kind = &pb.Answer_Verified{Verified: slices.Contains(t.Best(hospital, s), s)}
	case *pb.Query_Compare:
		order := t.Compare(hospital, t.Set(kind.Compare.GetA().GetDoctors()...), t.Set(kind.Compare.GetB().GetDoctors()...))
		answer.Kind = &pb.Answer_Preference{Preference: map[int]pb.Preference{
			1: pb.Preference_PREFERENCE_A, -1: pb.Preference_PREFERENCE_B, 0: pb.Preference_PREFERENCE_TIE,
		}[order]}
	case *pb.Query_Value:
		answer.Kind = &pb.Answer_Infeasible{Infeasible: true}
		if worth := t.Worth(hospital, t.Set(kind.Value.GetDoctors()...)); worth != nil {
			answer.Kind = &pb.Answer_Value{Value: float64(worth[0]) / 1e6}
		}
	case *pb.Query_Choose:
		best := t.Best(hospital, t.Set(kind.Choose.GetDoctors()...))
		keep := t.Set(kind.Choose.GetKeep()...)
		chosen := best[max(0, slices.IndexFunc(best, func(s Set) bool { return keep&^s == 0 }))]
		answer.Kind = &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: t.Names(chosen)}}
	}
	return answer
}
