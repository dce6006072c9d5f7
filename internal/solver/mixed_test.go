package solver_test

import (
	"flag"
	"maps"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

var mixedMarkets = flag.Int("mixed", 1500, "how many markets that mix every rule to hold to brute force")

func TestMarketsThatMixEveryRuleAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	hopeless := 0
	for seed := range *mixedMarkets {
		draw := mt.NewDraw(seed, seed%2 == 0)
		instance := draw.MixedMarket(6)
		truth := mt.NewTruth(instance)
		options := &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_SINGLE_LOTTERY}
		fail := func(cause string, match *pb.Match) {
			t.Fatalf("seed %d: %s\n%v\n%v\n%s", seed, cause, mt.PlacingOf(match.GetAssignments()), match.GetStability(),
				protojson.MarshalOptions{}.Format(instance))
		}
		hold := func(match *pb.Match, err error) (isStable bool) {
			if err != nil {
				fail(err.Error(), match)
			}
			isStable = truth.Judge(mt.PlacingOf(match.GetAssignments())).IsStable()
			if verdict := match.GetStability().GetVerdict(); isStable != (verdict == pb.Verdict_VERDICT_STABLE) {
				fail("the verdict is wrong", match)
			}
			return isStable
		}

		match, err := matchd.Solve(t.Context(), instance, options)
		if !hold(match, err) {
			hopeless++
			if truth.AnyIsStable() {
				fail("a stable matching was missed", match)
			}
		}

		// The audit must also be right about a result in which someone has been moved by hand.
		choices := truth.Choices()
		for range 6 {
			moved := mt.PlacingOf(match.GetAssignments())
			ways := choices[draw.IntN(len(choices))]
			for _, way := range ways {
				maps.DeleteFunc(moved, func(doctor string, _ []mt.Place) bool { return way[doctor] != nil })
			}
			maps.Copy(moved, ways[draw.IntN(len(ways))])
			stability, err := matchd.Check(t.Context(), instance, moved.Assignments(), options)
			hold(&pb.Match{Assignments: moved.Assignments(), Stability: stability}, err)
		}
	}
	if hopeless == 0 {
		t.Error("every market had a stable matching")
	}
}
