package server_test

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/market/synth"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

func TestARealMarketOverGRPCAndREST(t *testing.T) {
	request := &pb.SolveRequest{
		Instance: mt.Parse(t, string(mt.Read(t, mt.Shared(t, "markets/wpi-2017/instance.json")))),
		Options:  &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED},
	}
	s := st.Start(t, st.SQLite(t), nil)
	overREST := &pb.Match{}
	match := st.Must(s.Solve(t.Context(), request))(t)
	callREST(t, s, http.MethodPost, "/v1/solve", request, overREST)
	if !proto.Equal(match, overREST) {
		t.Error("gRPC and REST differ")
	}
	if match.GetSummary().GetPlaced() != 869 || match.GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
		t.Errorf("got %v, %v", match.GetSummary(), match.GetStability())
	}

	got := metric(t, s, `oracle_queries_total{oracle="ranked",query="choose"}`)
	if got != fmt.Sprint(2*match.GetQueries().GetChoose()) {
		t.Errorf("counted %s queries for two runs of %v", got, match.GetQueries())
	}
}

func TestANationalMarketFitsDefaultSettings(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	market := st.NewMarket(t, synth.Config{Doctors: 45_000}, 0)
	overREST := &pb.Match{}
	request := &pb.SolveRequest{Instance: market.Instance}
	match := st.Must(pb.NewMatchServiceClient(plainConn(t, s)).Solve(t.Context(), request))(t)
	callREST(t, s, http.MethodPost, "/v1/solve", request, overREST)
	if !maps.Equal(mt.MatchingOf(match.GetAssignments()), market.Want) || !maps.Equal(mt.MatchingOf(overREST.GetAssignments()), market.Want) {
		t.Error("gRPC or REST gave another matching")
	}
}

func TestChooseCheckSubstitutabilityAndImportOverREST(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := exampleInstance(t, "residency")

	choose := &pb.ChooseRequest{Instance: instance, Hospital: "mercy", Prices: map[string]float64{"d1": 9}}
	chosen := &pb.ChooseResponse{}
	callREST(t, s, http.MethodPost, "/v1/choose", choose, chosen)
	if fmt.Sprint(chosen.GetDoctors(), chosen.GetExact()) != "[d2 d5] true" {
		t.Errorf("chose %v", chosen)
	}

	check := &pb.CheckStabilityRequest{Instance: instance, Assignments: mt.Matching{"d1": "valley"}.Assignments()}
	checked := &pb.Stability{}
	callREST(t, s, http.MethodPost, "/v1/check", check, checked)
	if checked.GetVerdict() != pb.Verdict_VERDICT_UNSTABLE || len(checked.GetBlocks()) != 3 || fmt.Sprint(checked.GetUnwilling()) != "[d1]" {
		t.Errorf("checked %v", checked)
	}

	conditions := &pb.CheckSubstitutabilityResponse{}
	callREST(t, s, http.MethodPost, "/v1/substitutability", &pb.CheckSubstitutabilityRequest{Instance: instance, Hospital: "city"}, conditions)
	if conditions.GetCondition2().GetResult() != pb.Condition_RESULT_HOLDS {
		t.Errorf("tested %v", conditions)
	}

	request := &pb.ImportInstanceRequest{Id: "forms", Store: true}
	for _, name := range []string{"students.csv", "projects.csv"} {
		request.Files = append(request.Files, &pb.TableFile{Name: name, Content: mt.Read(t, mt.Root("examples/forms/"+name))})
	}
	imported := &pb.ImportInstanceResponse{}
	callREST(t, s, http.MethodPost, "/v1/import", request, imported)
	stored := st.Must(s.GetInstance(t.Context(), &pb.GetInstanceRequest{Id: "forms"}))(t)
	if stored.GetDoctorCount() != 10 || len(imported.GetWarnings()) != 2 {
		t.Errorf("imported %v as %v", imported, stored)
	}
}

func TestBadInputIsInvalidArgumentWithItsFields(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	instance := &pb.Instance{}
	for i := range 500 {
		instance.Doctors = append(instance.Doctors, &pb.Doctor{Id: fmt.Sprint("d", i), Ranking: []string{"nowhere"}})
	}

	// The error must fit the 8 KiB of headers that Python and Java take by default.
	smallHeaders := pb.NewMatchServiceClient(plainConn(t, s, grpc.WithMaxHeaderListSize(8192)))
	_, err := smallHeaders.Solve(t.Context(), &pb.SolveRequest{Instance: instance})
	wantError(t, err, codes.InvalidArgument, "500 problems:")
	bad, _ := status.Convert(err).Details()[1].(*errdetails.BadRequest)
	if len(bad.GetFieldViolations()) < 10 || bad.GetFieldViolations()[3].GetField() != "doctors[3].ranking[0]" {
		t.Errorf("got %v", bad)
	}

	options := &pb.Options{}
	options.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 50, protowire.VarintType), 1))
	_, err = s.Solve(t.Context(), &pb.SolveRequest{Instance: exampleInstance(t, "residency"), Options: options})
	wantError(t, err, codes.InvalidArgument, "options: has unknown field number 50")

	withCallback := st.NewMarket(t, synth.Config{Doctors: 5}, 1).Instance
	_, err = s.Solve(t.Context(), &pb.SolveRequest{Instance: withCallback})
	wantError(t, err, codes.InvalidArgument, "CreateMatch")

	_, err = s.Solve(t.Context(), &pb.SolveRequest{Instance: exampleInstance(t, "residency"), Options: &pb.Options{MaxQueries: 1}})
	wantError(t, err, codes.ResourceExhausted, "maxQueries")

	// Over REST an error has room for many more problems.
	manyProblems := string(st.Must(protojson.Marshal(&pb.SolveRequest{Instance: instance}))(t))
	for _, test := range []struct{ body, want string }{
		{"", "instance: is missing"},
		{"{", "unexpected EOF"},
		{`{"instance": {}, "options": {"proposer": "X"}}`, "proposer"},
		{manyProblems, `"doctors[99].ranking[0]"`},
	} {
		code, reply := st.HTTP(t, http.MethodPost, restURL(s, "/v1/solve"), test.body)
		if code != http.StatusBadRequest || !strings.Contains(reply, test.want) {
			t.Errorf("%.40s: got %d %.200s", test.body, code, reply)
		}
	}
}

func TestMistakenRESTCalls(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	for _, test := range []struct {
		method, path, body string
		code               int
		want               string
	}{
		{http.MethodGet, "/v1/solve", "", http.StatusMethodNotAllowed, "another HTTP method"},
		{http.MethodGet, "/v1/matches/%ff", "", http.StatusBadRequest, "UTF-8"},
		{http.MethodGet, "/v1/matches/m/explanation?doctor=M%FCller", "", http.StatusBadRequest, "UTF-8"},
		{http.MethodPost, "/v1/instances", "", http.StatusBadRequest, "BAD_INPUT"},
		{http.MethodPost, "/v1/instances", `{"instance": {}}`, http.StatusBadRequest, `unknown field \"instance\""`},
		{http.MethodPost, "/v1/instances", `{"doctorz": []}`, http.StatusBadRequest, `did you mean \"doctors\"`},
	} {
		code, reply := st.HTTP(t, test.method, restURL(s, test.path), test.body)
		if code != test.code || !strings.Contains(reply, test.want) {
			t.Errorf("%s %s: got %d %s", test.method, test.path, code, reply)
		}
	}
}

func TestADeadlineStopsTheWork(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	request := endlessRequest(t)
	// The call is repeated, since a deadline may pass before it reaches the server; but seldom, or the runs would slow each other.
	var lastCall time.Time
	st.Eventually(t, "a handler returns", func() bool {
		if time.Since(lastCall) > 5*time.Second {
			lastCall = time.Now()
			ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
			defer cancel()
			_, err := s.Solve(ctx, request)
			wantError(t, err, codes.DeadlineExceeded, "")
		}
		return s.Logs.FilterMessage("call").Len() > 0
	})
}

func TestHealthReflectionAndOpenAPI(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	conn := plainConn(t, s)
	st.Eventually(t, "healthy", func() bool {
		health, _ := healthpb.NewHealthClient(conn).Check(t.Context(), &healthpb.HealthCheckRequest{Service: "matchd.v1.MatchService"})
		return health.GetStatus() == healthpb.HealthCheckResponse_SERVING
	})

	stream := st.Must(reflectionpb.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context()))(t)
	_ = stream.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_ListServices{}})
	if services := st.Must(stream.Recv())(t); !strings.Contains(services.String(), "matchd.v1.MatchService") {
		t.Errorf("reflection lists %v", services)
	}

	for path, want := range map[string]string{"/healthz": "ok", "/readyz": "ok", "/openapi.json": `"/v1/matches/{id}/assignments"`} {
		if code, body := st.HTTP(t, http.MethodGet, restURL(s, path), ""); code != http.StatusOK || !strings.Contains(body, want) {
			t.Errorf("%s: got %d %.100s", path, code, body)
		}
	}
}

func TestAnImportFollowsALayoutAmongItsFiles(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	request := &pb.ImportInstanceRequest{ProposeLayout: true, Files: []*pb.TableFile{
		{Name: "a.csv", Content: []byte("who,x,y\nana,kelp,moss\n")},
		{Name: "matchd.yaml", Content: []byte("defaultCapacity: 1\ntables: [{file: a.csv, role: doctors, columns: {id: who, choices: y}}]")},
	}}
	got := st.Must(s.ImportInstance(t.Context(), request))(t)
	if len(got.GetProblems()) != 1 || !strings.Contains(got.GetProblems()[0], `"x" is not in the layout`) || got.GetWarnings()[0] != got.GetProblems()[0] {
		t.Errorf("got %v", got)
	}
	request.Files[1].Content = []byte("tabels: []")
	_, err := s.ImportInstance(t.Context(), request)
	wantError(t, err, codes.InvalidArgument, `line 1: unknown key "tabels"`)
}
