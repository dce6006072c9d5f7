package service

import (
	"errors"
	"io"
	"path/filepath"
	"testing"

	"go.uber.org/zap"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/metrics"
	"github.com/matchd/matchd/internal/store"
	"github.com/matchd/matchd/internal/store/database"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

func TestAnswersThatComeTooLateEndTheirStream(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	database, err := store.Open(t.Context(), database.Config{Database: filepath.Join(t.TempDir(), "matchd.db"), Log: zap.NewNop()})
	check(err)
	defer database.Close()
	caller, err := auth.Identify(t.Context(), auth.Open{}, "", "")
	check(err)
	ctx := auth.WithCaller(t.Context(), caller)
	s := &Service{StoreOf: database.For, Metrics: metrics.New(), Log: zap.NewNop(), Limits: limits.Default(), Queued: limits.Limit{Value: 1}}

	_, err = s.CreateInstance(ctx, mt.Parse(t, `{"id": "i", "hospitals": [{"id": "h", "oracle": {"callback": {}}}]}`))
	check(err)
	_, err = s.CreateMatch(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: "i"})
	check(err)
	host, err := database.Host(ctx, "m", "h")
	check(err)
	check(database.PutQueries(ctx, host, []*pb.Query{{Id: "q", Kind: &pb.Query_Verify{Verify: &pb.DoctorSet{}}}}))
	_, err = database.CancelMatch(ctx, "m")
	check(err)

	// Nothing feeds this stream, so only the answers can show it that the match has ended.
	stream := &hostStream{Service: s, hosts: map[string]*streamedHost{"h": {Host: host}}}
	late := &pb.AnswerBatch{Answers: []*pb.Answer{{Id: "q", Kind: &pb.Answer_Verified{Verified: true}}}}
	if err := stream.receive(ctx, &pb.HostOracleRequest{Kind: &pb.HostOracleRequest_Answers{Answers: late}}); !errors.Is(err, io.EOF) {
		t.Errorf("got %v, want io.EOF", err)
	}
}
