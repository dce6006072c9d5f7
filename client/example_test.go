package client_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
)

// address is where `matchd serve` listens.
var address = "localhost:50051"

// must stands in for error handling.
func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func market(oracle string) *pb.Instance {
	instance := &pb.Instance{}
	return must(instance, protojson.Unmarshal([]byte(`{
		"doctors": [{"id": "d1", "ranking": ["city"]}, {"id": "d2", "ranking": ["city"]}],
		"hospitals": [{"id": "city", "oracle": `+oracle+`}]}`), instance))
}

// Upload a market of any size, wait for its match, and page through the result.
func Example() {
	ctx := context.Background()
	c := must(client.New(address, client.Options{}))
	defer func() { _ = c.Close() }()

	stored := must(c.Upload(ctx, market(`{"ranked": {"capacity": 1, "ranking": ["d2", "d1"]}}`)))
	match := must(c.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()}))
	match = must(c.Wait(ctx, match.GetId(), nil))
	fmt.Println(match.GetStability().GetVerdict())
	for assignment, err := range c.Assignments(ctx, match.GetId()) {
		fmt.Printf("%s: %q\n", must(assignment, err).GetDoctor(), assignment.GetHospital())
	}
	// Output:
	// VERDICT_STABLE
	// d1: ""
	// d2: "city"
}

// Answer for a hospital whose preferences never leave this process.
func ExampleClient_Host() {
	ctx := context.Background()
	operator := must(client.New(address, client.Options{}))
	defer func() { _ = operator.Close() }()
	stored := must(operator.Upload(ctx, market(`{"callback": {"answers": ["ANSWER_CHOOSE"]}}`)))
	match := must(operator.Start(ctx, &pb.CreateMatchRequest{InstanceId: stored.GetId()}))

	hospital := must(client.New(address, client.Options{Token: match.GetHostTokens()["city"]}))
	defer func() { _ = hospital.Close() }()
	err := hospital.Host(ctx, match.GetId(), "city", client.Preferences{
		Choose: func(doctors, _ []string) []string { return []string{slices.Max(doctors)} },
	})

	match = must(operator.Wait(ctx, match.GetId(), nil))
	fmt.Println(err, match.GetStability().GetVerdict(), match.GetQueries().GetChoose())
	// Output: <nil> VERDICT_STABLE 1
}
