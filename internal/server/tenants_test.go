package server_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/auth"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/server"
	"github.com/matchd/matchd/internal/store/verify"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// tenantsFile gives each tenant its own id as a key. North may have limits.
func tenantsFile(northLimits string) string {
	return fmt.Sprintf(`tenants:
- {id: north, keys: [{sha256: %x, role: operator, name: Ana}], limits: {%s}}
- {id: south, keys: [{sha256: %x, role: operator}, {sha256: %x, role: operator, expires: 2020-01-01}]}
`, sha256.Sum256([]byte("north")), northLimits, sha256.Sum256([]byte("south")), sha256.Sum256([]byte("expired")))
}

type twoTenants struct {
	*st.Server
	north, south *client.Client
	file         string
}

func startWithTenants(t *testing.T, database, northLimits string, configure func(*server.Config)) twoTenants {
	t.Helper()
	file := writeFile(t, filepath.Join(t.TempDir(), "tenants.yaml"), tenantsFile(northLimits))
	s, _ := startWithKeys(t, database, func(c *server.Config) {
		c.TenantsFile = file
		if configure != nil {
			configure(c)
		}
	})
	return twoTenants{s, st.Dial(t, s.GRPC, client.Options{Token: "north"}), st.Dial(t, s.GRPC, client.Options{Token: "south"}), file}
}

// allMethods returns the RPCs of every service of matchd's.
func allMethods() (methods []protoreflect.MethodDescriptor) {
	protoregistry.GlobalFiles.RangeFilesByPackage("matchd.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			for j := range file.Services().Get(i).Methods().Len() {
				methods = append(methods, file.Services().Get(i).Methods().Get(j))
			}
		}
		return true
	})
	return methods
}

// callJSON makes any RPC, and returns its first reply as JSON.
func callJSON(t *testing.T, conn *grpc.ClientConn, token string, method protoreflect.MethodDescriptor, request string) (string, error) {
	t.Helper()
	ctx, cancel := context.WithCancel(metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token))
	defer cancel()
	message := dynamicpb.NewMessage(method.Input())
	if err := protojson.Unmarshal([]byte(request), message); err != nil {
		t.Fatalf("%s: %v", method.Name(), err)
	}
	name := fmt.Sprintf("/%s/%s", method.Parent().FullName(), method.Name())
	stream := st.Must(conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, name))(t)
	_ = stream.SendMsg(message) // If the call has been refused already, RecvMsg says why.
	_ = stream.CloseSend()
	reply := dynamicpb.NewMessage(method.Output())
	if err := stream.RecvMsg(reply); err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	return protojson.Format(reply), nil
}

const (
	theirs    = `{"id": "theirs"}`
	theirHost = `{"id": "theirs", "hospital": "h0"}`
	ownMarket = `{"id": "own", "doctors": [{"id": "x", "ranking": ["y"]}], "hospitals": [{"id": "y", "oracle": {"ranked": {"capacity": 1}}}]}`
)

// ofAnother has, for each RPC that names something stored, every way to name what is another tenant's.
var ofAnother = map[protoreflect.Name][]string{
	"GetInstance": {theirs}, "DownloadInstance": {theirs}, "DeleteInstance": {`{"id": "theirs", "force": true}`},
	"ReviseInstance": {theirs, `{"id": "own", "keepMatchId": "theirs"}`, `{"id": "own", "afterMatchId": "theirs"}`},
	"CreateMatch": {`{"instanceId": "theirs"}`, `{"instanceId": "own", "simulation": {"other": {"instanceId": "theirs"}}}`,
		`{"instanceId": "own", "earlierAnswers": {"matchId": "theirs"}}`},
	"ListMatches": {`{"instanceId": "theirs"}`},
	"GetMatch":    {theirs}, "WatchMatch": {theirs}, "CancelMatch": {theirs}, "RetryMatch": {theirs}, "DeleteMatch": {theirs},
	"ExtendMatch":     {`{"id": "theirs", "answerTimeout": "9999999s"}`},
	"ListAssignments": {theirs}, "ListHospitalResults": {theirs}, "GetWarnings": {theirs}, "GetSimulation": {theirs}, "ListJournal": {theirs},
	"Explain":        {`{"id": "theirs", "doctor": "d0"}`},
	"CompareMatches": {theirs, `{"id": "own", "beforeId": "theirs"}`},
	"ExportMatch":    {theirs, `{"id": "own", "beforeId": "theirs", "format": "moves-csv"}`},
	"HostOracle":     {`{"hello": {"matchId": "theirs", "hospitals": ["h0"]}}`},
	"ListQueries":    {theirHost}, "AnswerQueries": {theirHost}, "ListApplicants": {theirHost}, "ReplaceHostToken": {theirHost},
	"AddHostToken": {theirHost}, "SetOrder": {theirHost}, "TakeBackAnswer": {theirHost}, "ListWaiting": {theirHost},
	"LabelMatch": {theirs}, "ListNames": {theirs},

	"GetSeason": {theirs}, "UpdateSeason": {theirs}, "DeleteSeason": {`{"id": "theirs", "force": true}`}, "ExportSeason": {theirs},
	"ChangeRoster": {theirs}, "CreateLinks": {theirs}, "ListParticipants": {theirs}, "GetProgress": {theirs}, "EnterAnswers": {theirs},
	"ExtendDeadline": {theirs}, "CloseSeason": {theirs}, "CreateRound": {theirs}, "DiscardRound": {theirs}, "PublishRound": {theirs},
	"EraseDoctor": {theirs}, "SendMail": {theirs}, "PreviewMail": {theirs}, "DownloadMail": {theirs},
}

// ofNobody has a request for each other RPC, whose reply must show nothing of another tenant.
var ofNobody = map[protoreflect.Name]string{
	"ListSeasons": `{}`, "CreateSeason": `{"instance": ` + ownMarket + `}`,
	"ListInstances": `{}`, "ListMatches": `{}`, "GetCaller": `{}`, "CreateInstance": ownMarket, "UploadInstance": ownMarket,
	"Solve": `{"instance": ` + ownMarket + `}`, "Simulate": `{"instance": ` + ownMarket + `}`,
	"CheckStability":        `{"instance": ` + ownMarket + `}`,
	"Choose":                `{"hospital": "y", "instance": ` + ownMarket + `}`,
	"CheckSubstitutability": `{"hospital": "y", "instance": ` + ownMarket + `}`,
	"ImportInstance":        `{"proposeLayout": true, "files": [{"name": "a.csv", "content": "c3R1ZGVudCxjaG9pY2UKYSxiCg=="}]}`,
}

func TestNoRPCReachesAnotherTenant(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := startWithTenants(t, database, "", nil)
		ctx := t.Context()
		market := st.NewMarket(t, smallMarket, 1)
		market.Instance.Id = "theirs"
		for _, owner := range []*client.Client{s.north, s.Client} {
			st.Must(owner.Seasons.CreateSeason(ctx, &pb.CreateSeasonRequest{Id: "theirs", Instance: market.Instance}))(t)
			token := market.Start(t, owner, "theirs", nil).GetHostTokens()["h0"]
			if err := st.Dial(t, s.GRPC, client.Options{Token: token}).Host(ctx, "theirs", "h0", market.Oracle(t, 0)); err != nil {
				t.Fatal(err)
			}
		}
		for _, owner := range []*client.Client{s.south, s.Client} {
			st.Must(owner.Upload(ctx, mt.Parse(t, ownMarket)))(t)
			st.Must(owner.Start(ctx, &pb.CreateMatchRequest{Id: "own", InstanceId: "own"}))(t)
			st.Must(owner.Wait(ctx, "own", nil))(t)
		}

		callEveryRPCAsAStranger(t, s.Server)

		market.Check(t, s.north, "theirs")
		market.Check(t, s.Client, "theirs")
		if report := st.Must(verify.Database(ctx, database))(t); report.Results != 4 || len(report.Damage) > 0 {
			t.Errorf("verify: %+v", report)
		}
	})
}

func callEveryRPCAsAStranger(t *testing.T, server *st.Server) {
	t.Helper()
	conn := plainConn(t, server)
	for _, method := range allMethods() {
		if auth.Participant.May(fmt.Sprintf("/%s/%s", method.Parent().FullName(), method.Name())) {
			continue // It names nothing: the link says whose it is.
		}
		harmless, isHarmless := ofNobody[method.Name()]
		if !isHarmless && ofAnother[method.Name()] == nil {
			t.Errorf("%s is not known to this test; add it to ofAnother or ofNobody", method.Name())
		}
		for _, request := range ofAnother[method.Name()] {
			if _, err := callJSON(t, conn, "south", method, request); status.Code(err) != codes.NotFound {
				t.Errorf("%s %s: %v", method.Name(), request, err)
			}
			stored := strings.ReplaceAll(request, "theirs", "north/theirs")
			if _, err := callJSON(t, conn, operatorKey, method, stored); status.Code(err) != codes.InvalidArgument {
				t.Errorf("%s %s: %v", method.Name(), stored, err)
			}
		}
		if isHarmless {
			if reply, err := callJSON(t, conn, "south", method, harmless); err != nil || strings.Contains(reply, "theirs") {
				t.Errorf("%s: %s, %v", method.Name(), reply, err)
			}
		}
	}
}

func TestKeysAndTokensFollowTheFileOfTenants(t *testing.T) {
	s := startWithTenants(t, st.SQLite(t), "", nil)
	market := st.NewMarket(t, smallMarket, 1)
	token := market.Start(t, s.north, "m", nil).GetHostTokens()["h0"]
	statusWith := func(key, path string) int {
		code, _ := st.HTTP(t, http.MethodGet, restURL(s.Server, path), "", "Authorization", "Bearer "+key)
		return code
	}
	const queries = "/v1/matches/m/queries?hospital=h0"
	expired := statusWith("expired", "/v1/matches")
	if host := statusWith(token, queries); expired != 401 || host != 200 {
		t.Errorf("an expired key got %d, and a host %d", expired, host)
	}

	// A file that is wrong changes nothing. One without the tenant shuts out its hosts too.
	writeFile(t, s.file, "tenants: [{id: north, keyz: []}]")
	st.Eventually(t, "the reload fails", func() bool {
		return statusWith("north", "/v1/matches/m") == 200 && s.Logs.FilterMessageSnippet("cannot reload").Len() > 0
	})
	writeFile(t, s.file, "tenants: [{id: south}]")
	st.Eventually(t, "the tenant is gone", func() bool {
		return statusWith("north", "/v1/matches") == 401 && statusWith(token,
			queries) == 401
	})
}

func TestTheLogNamesTheTenantThePersonAndWhoseExplanation(t *testing.T) {
	s := startWithTenants(t, st.SQLite(t), "", nil)
	market := st.NewMarket(t, smallMarket, 0)
	market.Check(t, s.north, market.Start(t, s.north, "m", nil).GetId())
	st.Must(s.north.Explain(t.Context(), &pb.ExplainRequest{Id: "m", Doctor: "d3"}))(t)

	entries := s.Logs.FilterMessage("explanation read").FilterField(zap.String("tenant", "north")).FilterField(zap.String("doctor",
		"d3")).All()
	if len(entries) != 1 || !strings.HasSuffix(fmt.Sprint(entries[0].ContextMap()["by"]), " Ana") {
		t.Errorf("logged %v", s.Logs.FilterMessage("explanation read").All())
	}
}

func TestRetentionExpiresEveryTenants(t *testing.T) {
	s := startWithTenants(t, st.SQLite(t), "", func(c *server.Config) { c.Retention = 500 * time.Millisecond })
	market := st.NewMarket(t, smallMarket, 1)
	market.Instance.Id = "i"
	market.Start(t, s.north, "m", nil)
	market.Start(t, s.south, "m", nil)
	st.Must(s.north.CancelMatch(t.Context(), &pb.CancelMatchRequest{Id: "m"}))(t)
	st.Eventually(t, "north's expire", func() bool {
		return st.Must(s.north.GetCaller(t.Context(), &pb.GetCallerRequest{}))(t).GetStoredBytes() == 0
	})
	st.Must(s.south.GetMatch(t.Context(), &pb.GetMatchRequest{Id: "m"}))(t)
}

func TestATenantIsHeldToItsStorageAndItsRate(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		market := st.NewMarket(t, smallMarket, 0)
		market.Instance.Id = "i"
		s := startWithTenants(t, database, fmt.Sprint("storedBytes: ", proto.Size(market.Instance)+500), nil)
		market.Check(t, s.north, market.Start(t, s.north, "m", nil).GetId()) // whose result may pass the limit
		market.Start(t, s.north, "m", nil)                                   // which stores nothing
		_, err := s.north.CreateMatch(t.Context(), &pb.CreateMatchRequest{InstanceId: "i"})
		wantError(t, err, codes.ResourceExhausted, "storedBytes")
		_, err = s.north.CreateInstance(t.Context(), mt.Parse(t, ownMarket))
		wantError(t, err, codes.ResourceExhausted, "storedBytes")
		market.Start(t, s.south, "m", nil)

		writeFile(t, s.file, tenantsFile("callsPerSecond: 0.001"))
		st.Eventually(t, "north is refused", func() bool {
			code, body := st.HTTP(t, http.MethodGet, restURL(s.Server, "/v1/matches"), "", "Authorization", "Bearer north")
			return code == http.StatusTooManyRequests && strings.Contains(body, "callsPerSecond")
		})
		market.Check(t, s.south, "m")
	})
}

func TestATenantTakesItsTurnAtTheWorkers(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s := startWithTenants(t, database, "workers: 1", func(c *server.Config) {
			c.Workers = 2
			c.Queued.Value = 3
		})
		ctx := t.Context()
		long := &pb.SimulationPlan{Draws: new(int32(1_000_000))}
		instance := st.Must(synth.Market(synth.Config{Doctors: 2000, Choices: 3, With: []string{"indifferent"}}))(t)
		instance.Id = "i"
		st.Must(s.north.Upload(ctx, instance))(t)
		st.Must(s.south.Upload(ctx, instance))(t)
		for _, id := range []string{"a", "b", "c", "d"} {
			st.Must(s.north.Start(ctx, &pb.CreateMatchRequest{Id: id, InstanceId: "i", Simulation: long}))(t)
			st.Await(t, s.north, "a", pb.State_STATE_RUNNING)
		}

		// North's queue is full, and a worker holds one of its jobs. South has a queue of its own, and gets that worker.
		st.Must(s.south.Start(ctx, &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}))(t)
		st.Must(s.south.Wait(ctx, "m", nil))(t)
		states := map[pb.State]int{}
		for _, match := range st.Must(s.north.ListMatches(ctx, &pb.ListMatchesRequest{}))(t).GetMatches() {
			states[match.GetState()]++
		}
		if states[pb.State_STATE_RUNNING] != 1 || states[pb.State_STATE_QUEUED] != 3 {
			t.Errorf("north's matches are %v", states)
		}

		for _, id := range []string{"b", "c", "a"} {
			st.Must(s.north.CancelMatch(ctx, &pb.CancelMatchRequest{Id: id}))(t)
		}
		st.Await(t, s.north, "d", pb.State_STATE_RUNNING)
		st.Must(s.north.CancelMatch(ctx, &pb.CancelMatchRequest{Id: "d"}))(t)
	})
}

func TestGuessesAreLimitedAndLockNoLongKeyOut(t *testing.T) {
	long, _ := auth.NewKey()
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) {
		c.FailedSignIns.Value = 2
		c.ResultsKeysFile = writeFile(t, filepath.Join(t.TempDir(), "keys"), long)
	})
	var got []int
	for _, key := range []string{"a", "a", "a", operatorKey, "b", "c", long + "x", "a", operatorKey, long} {
		code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/v1/matches"), "", "Authorization", "Bearer "+key)
		got = append(got, code)
	}
	if want := "[401 401 401 200 401 429 429 401 429 200]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
