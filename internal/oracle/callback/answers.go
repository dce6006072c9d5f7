package callback

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/problem"
)

// Refusal says why an answer does not suit its query, or returns nothing if it does.
func Refusal(q *pb.Query, a *pb.Answer) string {
	if refusal := misfit(q, a); refusal != "" {
		return refusal
	}
	chosen := slices.Sorted(slices.Values(a.GetChosen().GetDoctors()))
	for _, name := range q.GetChoose().GetRequired() {
		if _, isChosen := slices.BinarySearch(chosen, name); !isChosen {
			return "drops " + problem.Quote(name) + ", who holds an offer or a secured place, and so is required"
		}
	}
	if size := len(calledFeasible(q, a)); q.Capacity != nil && size > int(q.GetCapacity()) {
		return fmt.Sprintf("would have it take %d, and its capacity is %d", size, q.GetCapacity())
	}
	return ""
}

// calledFeasible returns the set that an answer says the hospital could hold, if it says so of any.
func calledFeasible(q *pb.Query, a *pb.Answer) []string {
	first, second := SetsOf(q)
	_, isValued := a.GetKind().(*pb.Answer_Value)
	switch {
	case isValued || a.GetVerified() || a.GetPreference() == pb.Preference_PREFERENCE_A:
		return first
	case a.GetPreference() == pb.Preference_PREFERENCE_B:
		return second
	default:
		return a.GetChosen().GetDoctors()
	}
}

// misfit says why an answer is not one to its query at all.
func misfit(q *pb.Query, a *pb.Answer) string {
	kind := KindOf(q)
	switch answer := a.GetKind().(type) {
	case *pb.Answer_Verified:
		if kind == oracle.Verify {
			return ""
		}
	case *pb.Answer_Preference:
		if kind == oracle.Compare && slices.Contains(preferences, answer.Preference) {
			return ""
		}
	case *pb.Answer_Infeasible:
		if kind == oracle.Value && answer.Infeasible {
			return ""
		}
	case *pb.Answer_Value:
		if kind == oracle.Value {
			_, refusal := millionthsOf(answer.Value)
			return refusal
		}
	case *pb.Answer_Chosen:
		if kind == oracle.Choose {
			return outsideOffer(q.GetChoose().GetDoctors(), answer.Chosen.GetDoctors())
		}
	}
	wanted := [oracle.Kinds]string{
		oracle.Verify:  `"verified"`,
		oracle.Compare: `"preference": PREFERENCE_A, PREFERENCE_B or PREFERENCE_TIE`,
		oracle.Value:   `"value", or "infeasible": true`,
		oracle.Choose:  `"chosen"`,
	}
	return fmt.Sprintf("is of the wrong kind: a %s query takes %s", kind, wanted[kind])
}

func outsideOffer(offered, chosen []string) string {
	free := make(map[string]bool, len(offered))
	for _, name := range offered {
		free[name] = true
	}
	for _, name := range chosen {
		untaken, wasOffered := free[name]
		if !wasOffered {
			return "chooses " + problem.Quote(name) + ", who was not offered"
		}
		if !untaken {
			return "chooses " + problem.Quote(name) + " twice"
		}
		free[name] = false
	}
	return ""
}

// Same reports whether two answers mean the same.
func Same(a, b *pb.Answer) bool {
	meaning := func(answer *pb.Answer) *pb.Answer {
		switch kind := answer.GetKind().(type) {
		case *pb.Answer_Chosen:
			sorted := slices.Sorted(slices.Values(kind.Chosen.GetDoctors()))
			return &pb.Answer{Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: sorted}}}
		case *pb.Answer_Value:
			millionths, cause := millionthsOf(kind.Value)
			return &pb.Answer{Id: cause, Kind: &pb.Answer_Value{Value: float64(millionths)}}
		default:
			return &pb.Answer{Kind: kind}
		}
	}
	return proto.Equal(meaning(a), meaning(b))
}

// millionthsOf rounds a value, or says why it cannot.
func millionthsOf(value float64) (millionths int64, refusal string) {
	millionths, p := market.Millionths(value)
	if p != nil {
		return 0, p.Text()
	}
	return millionths, ""
}
