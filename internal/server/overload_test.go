package server_test

import (
	"context"
	"net/http"
	"runtime"
	"strings"
	"testing"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// startEndless starts matches that would run for hours, and cancels them when the test ends.
func startEndless(t *testing.T, s *st.Server, ids ...string) {
	t.Helper()
	request := endlessRequest(t)
	stored := st.Must(s.Upload(t.Context(), request.GetInstance()))(t)
	for _, id := range ids {
		st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: id, InstanceId: stored.GetId(), Options: request.GetOptions()}))(t)
		t.Cleanup(func() { st.Must(s.CancelMatch(context.WithoutCancel(t.Context()), &pb.CancelMatchRequest{Id: id}))(t) })
	}
}

func TestWithNoMemoryLeftCallsAreBusyAndMatchesWait(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.Memory.Value = 4 << 20 })
		ctx := t.Context()
		large := st.NewMarket(t, synth.Config{Doctors: 3000}, 0)
		done := large.Start(t, s.Client, "done", nil)
		large.Check(t, s.Client, "done")
		isAllGivenBack := func() bool { return metric(t, s, "memory_reserved_bytes") == "0" }
		st.Eventually(t, "the worker, which holds its memory until the result is written, gives it back", isAllGivenBack)
		st.Must(s.Explain(ctx, &pb.ExplainRequest{Id: "done", Doctor: "d1"}))(t) // which stays loaded until its memory is needed
		startEndless(t, s, "endless")
		st.Await(t, s.Client, "endless", pb.State_STATE_RUNNING)

		_, err := s.Solve(ctx, &pb.SolveRequest{Instance: large.Instance})
		wantError(t, err, codes.ResourceExhausted, "(--max-memory-bytes); try again")
		for _, call := range []struct{ method, path, body string }{
			{http.MethodPost, "/v1/instances", string(st.Must(protojson.Marshal(large.Instance))(t))},
			{http.MethodGet, "/v1/matches/done/report", ""},
			{http.MethodGet, "/v1/instances/" + done.GetInstanceId() + "/content", ""},
		} {
			code, reply := st.HTTP(t, call.method, restURL(s, call.path), call.body)
			if code != http.StatusTooManyRequests || !strings.Contains(reply, "BUSY") {
				t.Errorf("%s: got %d %.200s", call.path, code, reply)
			}
		}
		st.Must(s.Solve(ctx, &pb.SolveRequest{Instance: exampleInstance(t, "residency")}))(t) // small work is always taken

		st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: "next", InstanceId: done.GetInstanceId()}))(t)
		st.Eventually(t, "it waits", func() bool {
			return s.Logs.FilterMessage("match waits for room").FilterField(zap.String("match", "next")).Len() > 0
		})
		st.Await(t, s.Client, "next", pb.State_STATE_QUEUED)
		st.Must(s.CancelMatch(ctx, &pb.CancelMatchRequest{Id: "endless"}))(t)
		large.Check(t, s.Client, "next")
		st.Eventually(t, "all is given back", isAllGivenBack)
		if code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/done/report"), ""); code != http.StatusOK {
			t.Errorf("a report that needs more than the budget got %d, though it was alone", code)
		}
	})
}

func TestAShortMatchDoesNotWaitBehindLongOnes(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.Workers = 1 })
		startEndless(t, s, "running", "queued")
		st.Eventually(t, "one has had its turn", func() bool {
			return s.Logs.FilterMessage("match is too long for the spare worker").Len() > 0
		})
		market := st.NewMarket(t, smallMarket, 1)
		market.Start(t, s.Client, "short", nil)
		if err := s.Host(t.Context(), "short", "h0", market.Oracle(t, 0)); err != nil {
			t.Fatal(err)
		}
		market.Check(t, s.Client, "short")
	})
}

func TestAZippedBodyJustPastALimitIsNeverUnzippedIntoMemory(t *testing.T) {
	const entries = 2_000_000
	s := st.Start(t, st.SQLite(t), func(c *server.Config) { c.Limits.Entries.Value = entries })
	zipped := gzipped(t, `{"doctors": [{"id": "d", "ranking": [`+strings.Repeat(`"h",`, entries)+`"h"]}]}`)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/instances"), zipped, "Content-Encoding", "gzip")
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; !strings.Contains(reply, "--max-entries") || allocated > 4*entries {
		t.Errorf("got %s, after allocating %d bytes", reply, allocated)
	}
}

func TestManyReportsAndExplanationsOfSeveralMatchesAtOnce(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	var calls []func() error
	for _, id := range []string{"a", "b"} {
		market := st.NewMarket(t, synth.Config{Doctors: 200, Oracle: "reserves", Seed: uint64(id[0])}, 0)
		market.Check(t, s.Client, market.Start(t, s.Client, id, nil).GetId())
		for range 8 {
			calls = append(calls, func() error {
				if code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/"+id+"/report"), ""); code != http.StatusOK {
					t.Errorf("the report of %s: %d", id, code)
				}
				got, err := s.Explain(t.Context(), &pb.ExplainRequest{Id: id, Doctor: "d7"})
				if err == nil && got.GetAssignment().GetHospital() != market.Want["d7"] {
					t.Errorf("%s: got %v", id, got)
				}
				return err
			})
		}
	}
	if err := parallel.All(calls...); err != nil {
		t.Error(err)
	}
}
