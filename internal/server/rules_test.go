package server_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/result/explain"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func storeExample(t *testing.T, s *st.Server, name string) {
	t.Helper()
	instance := exampleInstance(t, name)
	instance.Id = name
	st.Must(s.Upload(t.Context(), instance))(t)
}

// runStored runs a stored match, and returns it with its assignments.
func runStored(t *testing.T, s *st.Server, id, instanceID string, options *pb.Options) *pb.Match {
	t.Helper()
	st.Must(s.CreateMatch(t.Context(), &pb.CreateMatchRequest{Id: id, InstanceId: instanceID, Options: options}))(t)
	match := st.Must(s.Wait(t.Context(), id, nil))(t)
	match.Assignments = st.Must(client.Collect(s.Assignments(t.Context(), id)))(t)
	return match
}

func sameSentences(a, b *pb.Explanation) bool {
	return a.GetText() == b.GetText() &&
		slices.EqualFunc(a.GetRejections(), b.GetRejections(), func(x, y *pb.Rejection) bool { return x.GetText() == y.GetText() })
}

func TestEveryRuleIsTheSameStoredAndOverREST(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	for _, rule := range []string{"caps", "supervisors", "minimums", "crossing", "couples", "priorities", "cutoffs", "cascade", "contracts",
		"salaries", "places"} {
		instance := st.Must(synth.Market(synth.Config{Doctors: 300, With: []string{rule}}))(t)
		instance.Id = rule
		options := &pb.Options{Seed: "s", Fill: true}
		want := &pb.Match{}
		callREST(t, s, http.MethodPost, "/v1/solve", &pb.SolveRequest{Instance: instance, Options: options}, want)

		st.Must(s.Upload(t.Context(), instance))(t)
		got := runStored(t, s, rule, rule, options)
		want.Id = rule
		want.CreateTime = got.GetCreateTime()
		want.EndTime = got.GetEndTime()
		if !proto.Equal(got, want) {
			t.Errorf("%s: stored %v, solved %v", rule, got.GetSummary(), want.GetSummary())
		}

		checked := &pb.Stability{}
		request := &pb.CheckStabilityRequest{Instance: instance, Assignments: got.GetAssignments(), Options: options}
		callREST(t, s, http.MethodPost, "/v1/check", request, checked)
		if code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches/"+rule+"/report"), ""); code != http.StatusOK {
			t.Errorf("%s: the report's status is %d", rule, code)
		}
		solved := st.Must(solver.Solve(t.Context(), mt.Compile(t, instance), got.GetOptions(), nil))(t)
		for _, doctor := range instance.GetDoctors()[:20] {
			told := st.Must(s.Explain(t.Context(), &pb.ExplainRequest{Id: rule, Doctor: doctor.GetId()}))(t)
			if want := st.Must(explain.New(solved).Doctor(t.Context(), doctor.GetId(), false))(t); !sameSentences(told, want) {
				t.Errorf("%s: stored, it says %v, and solved %v", rule, told, want)
			}
		}
		if checked.GetVerdict() != got.GetStability().GetVerdict() {
			t.Errorf("%s: checked %v", rule, checked)
		}
	}

	options := &pb.Options{Proposer: pb.Proposer_PROPOSER_HOSPITALS}
	_, err := s.CreateMatch(t.Context(), &pb.CreateMatchRequest{InstanceId: "couples", Options: options})
	wantError(t, err, codes.InvalidArgument, "must be PROPOSER_DOCTORS")
}

func TestASecondRoundOfAStoredMatch(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := st.Start(t, database, nil)
		storeExample(t, s, "supervisors")
		runStored(t, s, "first", "supervisors", nil)

		request := &pb.ReviseInstanceRequest{RevisedId: "later", KeepMatchId: "first", Changes: &pb.Changes{WithdrawDoctors: []string{"s1"}}}
		revised := &pb.StoredInstance{}
		again := &pb.StoredInstance{}
		callREST(t, s, http.MethodPost, "/v1/instances/supervisors/revise", request, revised)
		callREST(t, s, http.MethodPost, "/v1/instances/supervisors/revise", request, again)
		if !proto.Equal(revised, again) {
			t.Errorf("got %v, and then %v", revised, again)
		}
		runStored(t, s, "second", "later", nil)

		const want = "s4 DIRECTION_UP, s1 DIRECTION_LEFT, kelp 1, moss 2, maps 0"
		for size := 1; size <= 6; size++ {
			if got := compareInPages(t, s, size); got != want {
				t.Errorf("in pages of %d: got %s", size, got)
			}
		}

		request.Id = "supervisors"
		request.Changes.WithdrawDoctors = []string{"s2"}
		_, err := s.ReviseInstance(t.Context(), request)
		wantError(t, err, codes.AlreadyExists, "later")

		storeExample(t, s, "residency")
		_, err = s.ReviseInstance(t.Context(), &pb.ReviseInstanceRequest{Id: "residency", KeepMatchId: "first"})
		wantError(t, err, codes.InvalidArgument, "keepMatchId: seems to be the result of another market")
		_, err = s.CompareMatches(t.Context(), &pb.CompareMatchesRequest{Id: "second", BeforeId: "none"})
		wantError(t, err, codes.NotFound, `no match "none"`)
	})
}

func compareInPages(t *testing.T, s *st.Server, size int) string {
	t.Helper()
	var items []string
	for token := ""; ; {
		page := &pb.MatchComparison{}
		callREST(t, s, http.MethodGet, fmt.Sprintf("/v1/matches/second/comparison?beforeId=first&pageSize=%d&pageToken=%s", size, token),
			nil, page)
		for _, move := range page.GetMoves() {
			items = append(items, fmt.Sprint(move.GetDoctor(), " ", move.GetDirection()))
		}
		for _, change := range page.GetHospitals() {
			items = append(items, fmt.Sprint(change.GetHospital(), " ", change.GetAfter()))
		}
		if len(page.GetMoves())+len(page.GetHospitals()) > size {
			t.Errorf("a page of %d is %v", size, page)
		}
		token = page.GetNextPageToken()
		if token == "" {
			return strings.Join(items, ", ")
		}
	}
}

func TestACallbackThatTurnsACoupleAwayIsExplainedLater(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := exampleInstance(t, "couples")
	truth := mt.NewTruth(proto.CloneOf(instance))
	instance.Id = "i"
	instance.Hospitals[1].Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{}}}
	st.Must(s.Upload(t.Context(), instance))(t)
	st.Must(s.CreateMatch(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}))(t)

	for asked := pollQueries(t, s.Client, "mercy"); len(asked.GetQueries()) > 0; asked = pollQueries(t, s.Client, "mercy") {
		request := &pb.AnswerQueriesRequest{Id: "m", Hospital: "mercy"}
		for _, q := range asked.GetQueries() {
			request.Answers = append(request.Answers, truth.Answer("mercy", q))
		}
		st.Must(s.AnswerQueries(t.Context(), request))(t)
	}
	st.Await(t, s.Client, "m", pb.State_STATE_SUCCEEDED)
	if got := mt.MatchingOf(st.Must(client.Collect(s.Assignments(t.Context(), "m")))(t)); !truth.IsStable(got) {
		t.Errorf("got %v", got)
	}

	explanation := st.Must(s.Explain(t.Context(), &pb.ExplainRequest{Id: "m", Doctor: "a"}))(t)
	const want = "Your 2nd choice was both of you at mercy. There was no place for your partner. mercy could not take both of you"
	if r := explanation.GetRejections(); len(r) == 0 || !strings.HasPrefix(r[len(r)-1].GetText(), want) {
		t.Errorf("got %v", explanation)
	}
}
