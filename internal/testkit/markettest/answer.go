package markettest

import (
	"slices"

	pb "github.com/matchd/matchd/gen/matchd/v1"
)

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
			answer.Kind = &pb.Answer_Value{Value: float64(worth[len(worth)-1]) / 1e6}
		}
	case *pb.Query_Choose:
		best := t.Best(hospital, t.Set(kind.Choose.GetDoctors()...))
		keep := t.Set(kind.Choose.GetKeep()...)
		chosen := best[max(0, slices.IndexFunc(best, func(s Set) bool { return keep&^s == 0 }))]
		answer.Kind = &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: t.Names(chosen)}}
	}
	return answer
}
