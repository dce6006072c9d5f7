package server_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/parallel"
	"github.com/matchd/matchd/internal/server"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestAStoredMatchFromUploadToDeletion(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		ctx := t.Context()
		instance := exampleInstance(t, "residency")
		instance.Id = "spring"
		stored := st.Must(s.Upload(ctx, instance))(t)

		// The stored match is what Solve gives, with an id and times.
		options := &pb.Options{Seed: "s", Proposer: pb.Proposer_PROPOSER_HOSPITALS}
		callREST(t, s, http.MethodPost, "/v1/matches", &pb.CreateMatchRequest{Id: "m", InstanceId: "spring", Options: options}, &pb.Match{})
		match := st.Must(s.Wait(ctx, "m", nil))(t)
		want := st.Must(s.Solve(ctx, &pb.SolveRequest{Instance: instance, Options: options}))(t)
		hasProvenance := match.GetEndTime() != nil && match.GetInstanceDigest() == stored.GetDigest() && match.GetMatchdVersion() != ""
		if len(match.GetAssignments()) > 0 || !hasProvenance {
			t.Errorf("got %v", match)
		}
		match.Assignments = st.Must(client.Collect(s.Assignments(ctx, "m")))(t)
		want.Id = "m"
		want.CreateTime = match.GetCreateTime()
		want.EndTime = match.GetEndTime()
		if !proto.Equal(match, want) {
			t.Errorf("stored %v, solved %v", match, want)
		}
		if city := st.Must(client.Collect(s.HospitalResults(ctx, "m")))(t)[0]; city.GetPlaced() != 2 || city.GetCutoff() != 5 {
			t.Errorf("got %v", city)
		}

		// The REST routes that read it all work, the streams among them.
		content := &pb.Instance{}
		callREST(t, s, http.MethodGet, "/v1/instances/spring/content", nil, content)
		if !proto.Equal(content, instance) {
			t.Errorf("downloaded %v", content)
		}
		explanation := &pb.Explanation{}
		callREST(t, s, http.MethodGet, "/v1/matches/m/explanation?doctor=d2", nil, explanation)
		if r := explanation.GetRejections(); len(r) != 1 || r[0].GetReason() != pb.Rejection_REASON_RESERVED_SEATS {
			t.Errorf("explained %v", explanation)
		}
		for path, want := range map[string]string{
			"report":             "<title>Match report: m<",
			"export":             "d3,city,1\n",
			"export?bom=true":    "\ufeffdoctor,",
			"export?format=xlsx": "PK", // with which a zip file starts
			"export?format=pdf":  "not one of",
			"watch":              "STATE_SUCCEEDED",
		} {
			if _, body := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/m/"+path), ""); !strings.Contains(body, want) {
				t.Errorf("%s: got %.200s", path, body)
			}
		}

		// Deleting the instance needs force, and takes the match with it.
		_, err := s.DeleteInstance(ctx, &pb.DeleteInstanceRequest{Id: "spring"})
		wantError(t, err, codes.FailedPrecondition, `has the matches "m"`)
		st.Must(s.DeleteInstance(ctx, &pb.DeleteInstanceRequest{Id: "spring", Force: true}))(t)
		_, err = s.GetMatch(ctx, &pb.GetMatchRequest{Id: "m"})
		wantError(t, err, codes.NotFound, `no match "m"`)
	})
}

func TestCreatesAreIdempotentEvenWhenTheyRace(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		replicas := []*st.Server{st.Start(t, database, nil), st.Start(t, database, nil)}
		ctx := t.Context()
		instance := exampleInstance(t, "residency")
		instance.Id = "i"

		// Every racer must be told of the same instance and match, which their creation times show.
		created := make([]string, 12)
		var racers []func() error
		for i := range created {
			replica := replicas[i%2]
			options := &pb.Options{Proposer: pb.Proposer(i % 2)} // half of them spell out the default
			racers = append(racers, func() error {
				stored, err := replica.CreateInstance(ctx, instance)
				if err != nil {
					return err
				}
				match, err := replica.CreateMatch(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: "i", Options: options})
				if err != nil {
					return err
				}
				created[i] = fmt.Sprint(stored.GetCreateTime().AsTime(), match.GetCreateTime().AsTime())
				return nil
			})
		}
		if err := parallel.All(racers...); err != nil {
			t.Fatal(err)
		}
		if slices.Min(created) != slices.Max(created) {
			t.Fatalf("got %q", created)
		}

		_, err := replicas[0].CreateMatch(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: "i", Options: &pb.Options{Seed: "other"}})
		wantError(t, err, codes.AlreadyExists, "other options")
		instance.GetDoctors()[0].Tags = nil
		_, err = replicas[0].Upload(ctx, instance)
		wantError(t, err, codes.AlreadyExists, "other content")
	})
}

func TestPagesHoldEverythingOnceAndFitADefaultClient(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) { c.Limits.IDBytes.Value = 2000 })
		ctx := t.Context()

		// With ids of 1.5 kB, bytes and not counts end the pages and the stored parts.
		const doctors = 6001
		instance := &pb.Instance{Id: "long"}
		for d := range doctors {
			instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint(strings.Repeat("\x00é", 500), d)})
		}
		st.Must(s.Upload(ctx, instance))(t)
		for _, id := range []string{"a", "b", "c"} {
			st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: id, InstanceId: "long"}))(t)
		}
		st.Must(s.Wait(ctx, "a", nil))(t)

		plain := pb.NewMatchServiceClient(plainConn(t, s))
		for _, size := range []int32{0, 1999, 50_000} {
			listed := 0
			request := &pb.ListAssignmentsRequest{Id: "a", PageSize: size}
			for {
				page := st.Must(plain.ListAssignments(ctx, request))(t)
				for _, assignment := range page.GetAssignments() {
					if assignment.GetDoctor() != instance.GetDoctors()[listed].GetId() {
						t.Fatalf("size %d: doctor %d is out of place", size, listed)
					}
					listed++
				}
				if page.GetNextPageToken() == "" {
					break
				}
				request.PageToken = page.GetNextPageToken()
			}
			if listed != doctors {
				t.Errorf("size %d: got %d doctors", size, listed)
			}
		}

		first := st.Must(s.ListMatches(ctx, &pb.ListMatchesRequest{PageSize: 2, InstanceId: "long"}))(t)
		last := st.Must(s.ListMatches(ctx, &pb.ListMatchesRequest{PageSize: 2, PageToken: first.GetNextPageToken()}))(t)
		if len(first.GetMatches()) != 2 || len(last.GetMatches()) != 1 || last.GetMatches()[0].GetId() != "c" || last.GetNextPageToken() != "" {
			t.Errorf("listed %v and %v", first, last)
		}
		_, err := s.ListInstances(ctx, &pb.ListInstancesRequest{PageToken: "x"})
		wantError(t, err, codes.InvalidArgument, "pageToken")
	})
}

func TestAFullQueueSaysWhenToRetry(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, func(c *server.Config) {
			c.Workers = 0
			c.Queued.Value = 1
		})
		ctx := t.Context()
		market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		queued := market.Start(t, s.Client, "first", nil)
		_, err := s.CreateMatch(ctx, &pb.CreateMatchRequest{Id: "second", InstanceId: queued.GetInstanceId()})
		wantError(t, err, codes.ResourceExhausted, "--max-queued-matches")
		if _, ok := status.Convert(err).Details()[1].(*errdetails.RetryInfo); !ok {
			t.Errorf("got %v", status.Convert(err).Details())
		}

		// A repeated create needs no room in the queue.
		st.Must(s.CreateMatch(ctx, &pb.CreateMatchRequest{Id: "first", InstanceId: queued.GetInstanceId()}))(t)
		_, err = s.ListAssignments(ctx, &pb.ListAssignmentsRequest{Id: "first"})
		wantError(t, err, codes.FailedPrecondition, "STATE_QUEUED")
		_, err = s.DeleteMatch(ctx, &pb.DeleteMatchRequest{Id: "first"})
		wantError(t, err, codes.FailedPrecondition, "cancel it first")
		market.Check(t, st.Start(t, database, nil).Client, "first") // on a replica with workers
	})
}

func TestACancelFreesTheWorkerAndAShutdownHandsWorkBack(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		configure := func(c *server.Config) {
			c.Workers = 1
			c.ShutdownTimeout = 50 * time.Millisecond
			c.Lease = time.Hour
			c.Memory.Value = 4 << 20 // so small that the endless match is counted against it
		}
		s := st.Start(t, database, configure)
		ctx := t.Context()
		request := endlessRequest(t)
		stored := st.Must(s.Upload(ctx, request.GetInstance()))(t)
		st.Must(s.Start(ctx, &pb.CreateMatchRequest{Id: "endless", InstanceId: stored.GetId(), Options: request.GetOptions()}))(t)
		st.Await(t, s.Client, "endless", pb.State_STATE_RUNNING)

		s.Stop()
		s = st.Start(t, database, configure)
		st.Eventually(t, "it runs again, long before its lease lapses", func() bool {
			return metric(t, s, `matches{state="running"}`) == "1"
		})

		// The spare worker could run the next match anyway, so it is the memory that shows that the run has stopped.
		if metric(t, s, "memory_reserved_bytes") == "0" {
			t.Fatal("the run holds no memory")
		}
		market := st.NewMarket(t, synth.Config{Doctors: 20}, 0)
		market.Start(t, s.Client, "next", nil)
		callREST(t, s, http.MethodPost, "/v1/matches/endless/cancel", nil, &pb.Match{})
		st.Eventually(t, "the cancelled run gives its memory back", func() bool { return metric(t, s, "memory_reserved_bytes") == "0" })
		market.Check(t, s.Client, "next")
		if _, err := s.Wait(ctx, "endless", nil); !errors.As(err, new(*client.EndedError)) {
			t.Errorf("got %v", err)
		}
		if kept := st.Must(s.CancelMatch(ctx, &pb.CancelMatchRequest{Id: "next"}))(t); kept.GetState() != pb.State_STATE_SUCCEEDED {
			t.Errorf("a cancel changed a result: %v", kept)
		}
	})
}

func TestRetentionExpiresOnlyWhatHasEnded(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		ended := st.NewMarket(t, synth.Config{Doctors: 10}, 0).Start(t, s.Client, "ended", nil)
		st.NewMarket(t, synth.Config{Doctors: 10}, 1).Start(t, s.Client, "waiting", nil)
		st.Start(t, database, func(c *server.Config) { c.Retention = 10 * time.Millisecond })
		st.Eventually(t, "the instance expires", func() bool {
			_, err := s.GetInstance(t.Context(), &pb.GetInstanceRequest{Id: ended.GetInstanceId()})
			return status.Code(err) == codes.NotFound
		})
		left := st.Must(s.ListMatches(t.Context(), &pb.ListMatchesRequest{}))(t).GetMatches()
		if len(left) != 1 || left[0].GetId() != "waiting" {
			t.Errorf("left %v", left)
		}
	})
}

func TestAnUploadWithOtherLabelsUnderTheSameIDSaysThatTheFirstAreKept(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		instance := mt.Parse(t, `{"id": "i", "doctors": [{"id": "d", "name": "Dea", "ranking": ["h"]}],
			"hospitals": [{"id": "h", "oracle": {"ranked": {"capacity": 1, "ranking": ["d"]}}}]}`)
		for _, upload := range []struct {
			name     string
			warnings int
		}{{"Dea", 0}, {"Dea", 0}, {"Dee", 1}, {"Dea", 0}} {
			instance.Doctors[0].Name = upload.name
			warnings := st.Must(s.Upload(t.Context(), instance))(t).GetWarnings()
			if len(warnings) != upload.warnings || len(warnings) > 0 && !strings.Contains(warnings[0], "other names or labels") {
				t.Errorf("with %s: got %q, want %d about labels", upload.name, warnings, upload.warnings)
			}
		}
	})
}
