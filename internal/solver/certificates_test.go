package solver_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// minimumsBesideACommittee makes the search ask hospital "a" about sets that deferred acceptance never shows it.
const minimumsBesideACommittee = `{
  "doctors": [
    {"id": "s1", "ranking": ["c", "d", "b"]}, {"id": "s2", "ranking": ["b", "a", "d"]}, {"id": "s3", "ranking": ["b", "c", "d"]},
    {"id": "s4", "ranking": ["a", "b", "c"]}, {"id": "s5", "ranking": ["d", "c", "a"]}, {"id": "s6", "ranking": ["c", "a", "d"]},
    {"id": "s7", "ranking": ["b", "d", "c"]}, {"id": "s8", "ranking": ["c", "d", "b"]}
  ],
  "hospitals": [
    {"id": "a", "oracle": {"callback": {"answers": ["ANSWER_CHOOSE"]}}},
    {"id": "b", "oracle": {"ranked": {"capacity": 3, "ranking": ["s2", "s3", "s7"]}}},
    {"id": "c", "oracle": {"ranked": {"capacity": 3, "minimum": 3, "ranking": ["s8", "s4", "s3", "s1", "s6", "s2", "s5", "s7"]}}},
    {"id": "d", "oracle": {"ranked": {"capacity": 3, "minimum": 3, "ranking": ["s4", "s3", "s2", "s8", "s6", "s5", "s7", "s1"]}}}
  ]
}`

// A committee that ticks by hand may choose someone from many, and then drop them from a few.
func TestAResultIsNotStableIfTheHospitalChoseOtherwiseFromItsReach(t *testing.T) {
	instance := mt.Parse(t, minimumsBesideACommittee)
	truth := mt.NewTruth(instance)
	var proved, notProved int
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		choices := map[string][]string{}
		committee := &hosts{answer: func(_ string, q *pb.Query) *pb.Answer {
			among := slices.Sorted(slices.Values(q.GetChoose().GetDoctors()))
			chosen := slices.DeleteFunc(slices.Clone(among), func(string) bool { return random.IntN(2) == 0 })
			choices[strings.Join(among, " ")] = chosen
			return &pb.Answer{Id: q.GetId(), Kind: &pb.Answer_Chosen{Chosen: &pb.DoctorSet{Doctors: chosen}}}
		}}
		match, err := trySolve(t, instance, &pb.Options{Proposer: proposers[seed%2]}, committee)
		if err != nil {
			continue // The answers contradict one another, so there is no result.
		}
		if match.GetStability().GetVerdict() != stable {
			notProved++
			continue
		}
		proved++

		held, suitors := truth.Reach(mt.MatchingOf(match.GetAssignments()), "a")
		reach := held | suitors
		chosen, wasAsked := choices[strings.Join(truth.Names(reach), " ")]
		if wasAsked && truth.Set(chosen...) != held {
			t.Fatalf("seed %d: called stable with %v, though it chose %v from %v", seed, truth.Names(held), chosen, truth.Names(reach))
		}
	}
	if proved == 0 || notProved == 0 {
		t.Fatalf("%d were stable and %d were not; want some of each", proved, notProved)
	}
}
