package matchd_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// marketWith returns a market in which two doctors want one seat at a hospital with the given oracle.
func marketWith(oracle string) *matchd.Instance {
	instance := &matchd.Instance{}
	text := `{
		"doctors": [{"id": "d1", "ranking": ["city"]}, {"id": "d2", "ranking": ["city"]}],
		"hospitals": [{"id": "city", "oracle": ` + oracle + `}]}`
	if err := protojson.Unmarshal([]byte(text), instance); err != nil {
		log.Fatal(err)
	}
	return instance
}

const prefersD2 = `{"ranked": {"capacity": 1, "ranking": ["d2", "d1"]}}`

func ExampleSolve() {
	match, err := matchd.Solve(context.Background(), marketWith(prefersD2), &matchd.Options{Seed: "2027-03-15"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(match.GetStability().GetVerdict())
	for _, a := range match.GetAssignments() {
		fmt.Printf("%s: %q\n", a.GetDoctor(), a.GetHospital())
	}
	// Output:
	// VERDICT_STABLE
	// d1: ""
	// d2: "city"
}

// A hospital can be a Go function.
func ExampleHost() {
	instance := marketWith(`{"callback": {"answers": ["ANSWER_CHOOSE"]}}`)
	city := matchd.Host{Hospital: "city", Oracle: matchd.Preferences{
		Choose: func(doctors, _ []string) []string { return []string{slices.Max(doctors)} },
	}}
	match, err := matchd.Solve(context.Background(), instance, nil, city)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(match.GetStability().GetVerdict(), match.GetAssignments()[1].GetHospital())
	// Output: VERDICT_STABLE city
}

func ExampleCheck() {
	byHand := []*pb.Assignment{{Doctor: "d1", Hospital: new("city")}}
	stability, err := matchd.Check(context.Background(), marketWith(prefersD2), byHand, nil)
	if err != nil {
		log.Fatal(err)
	}
	block := stability.GetBlocks()[0]
	fmt.Println(stability.GetVerdict(), block.GetHospital(), block.GetDoctors())
	// Output: VERDICT_UNSTABLE city [d2]
}

func ExampleChoose() {
	response, err := matchd.Choose(context.Background(), &pb.ChooseRequest{Instance: marketWith(prefersD2), Hospital: "city"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(response.GetDoctors(), response.GetExact())
	// Output: [d2] true
}

// A Market is compiled once, and its results can be explained.
func ExampleMarket() {
	ctx := context.Background()
	market, err := matchd.NewMarket(marketWith(prefersD2))
	if err != nil {
		log.Fatal(err)
	}
	result, err := market.Solve(ctx, &matchd.Options{Proposer: pb.Proposer_PROPOSER_HOSPITALS})
	if err != nil {
		log.Fatal(err)
	}
	explanation, err := result.Explain(ctx, "d1")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(explanation.GetText())
	fmt.Println(explanation.GetRejections()[0].GetHospital(), explanation.GetRejections()[0].GetReason())
	// Output:
	// We are sorry: we could not give you any of your choices.
	// city REASON_SEATS_FILLED
}

func ExampleInputError() {
	_, err := matchd.Solve(context.Background(), marketWith(`{"ranked": {"ranking": ["d1"]}}`), nil)
	if input, ok := errors.AsType[*matchd.InputError](err); ok {
		fmt.Println(input.Problems[0].Field)
	}
	// Output: hospitals[0].oracle.ranked.capacity
}

// When a doctor withdraws, a second round keeps everyone else's place and moves the waiting list up.
func ExampleRevise() {
	ctx := context.Background()
	instance := marketWith(prefersD2)
	first, err := matchd.Solve(ctx, instance, nil)
	if err != nil {
		log.Fatal(err)
	}
	revised, _, err := matchd.Revise(instance, &pb.Changes{Keep: first.GetAssignments(), WithdrawDoctors: []string{"d2"}})
	if err != nil {
		log.Fatal(err)
	}
	second, err := matchd.Solve(ctx, revised, nil)
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := matchd.Compare(revised, first, second)
	if err != nil {
		log.Fatal(err)
	}
	for _, move := range comparison.GetMoves() {
		fmt.Println(move.GetDoctor(), move.GetDirection())
	}
	// Output:
	// d1 DIRECTION_UP
	// d2 DIRECTION_LEFT
}
