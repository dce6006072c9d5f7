package server_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/server"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
	st "github.com/matchd/matchd/internal/testkit/servertest"
)

// callWithToken makes any RPC with an empty request, and returns its code.
func callWithToken(t *testing.T, conn *grpc.ClientConn, method, token string) codes.Code {
	t.Helper()
	ctx, cancel := context.WithCancel(metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token))
	defer cancel()
	stream := st.Must(conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method))(t)

	// If the call has been refused already, RecvMsg says why.
	_ = stream.SendMsg(&emptypb.Empty{})
	_ = stream.CloseSend()
	return status.Code(stream.RecvMsg(&emptypb.Empty{}))
}

func TestEveryRPCNeedsAKey(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), nil)
	token := st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil).GetHostTokens()["h0"]
	conn := plainConn(t, s)

	service := pb.File_matchd_v1_service_proto.Services().Get(0)
	for i := range service.Methods().Len() {
		method := fmt.Sprintf("/%s/%s", service.FullName(), service.Methods().Get(i).Name())
		none := callWithToken(t, conn, method, "")
		wrong := callWithToken(t, conn, method, token+"x")
		host := callWithToken(t, conn, method, token)
		operator := callWithToken(t, conn, method, operatorKey)
		if method == pb.MatchService_HostOracle_FullMethodName && host == codes.InvalidArgument { // it has not said for whom it speaks
			host = codes.PermissionDenied
		}

		othersRefused := none == codes.Unauthenticated && wrong == codes.Unauthenticated && host == codes.PermissionDenied
		operatorRefused := operator == codes.Unauthenticated || operator == codes.PermissionDenied || operator == codes.Unimplemented
		if !othersRefused || operatorRefused {
			t.Errorf("%s: %s with no key, %s with a wrong one, %s with a host token, %s with a key", method, none, wrong, host, operator)
		}
	}

	// Health checks need no key, but reflection does.
	st.Must(healthpb.NewHealthClient(conn).Check(t.Context(), &healthpb.HealthCheckRequest{}))(t)
	if got := callWithToken(t, conn, "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", ""); got != codes.Unauthenticated {
		t.Errorf("reflection: %s", got)
	}
}

func TestEveryRouteNeedsAKey(t *testing.T) {
	s, _ := startWithKeys(t, st.SQLite(t), nil)
	token := st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "other", nil).GetHostTokens()["h0"]

	for path, methods := range describedRoutes(t, s) {
		if !strings.HasPrefix(path, "/v1/") || strings.HasPrefix(path, "/v1/me") { // which take only a link
			continue
		}
		for method := range methods {
			method := strings.ToUpper(method)
			url := restURL(s, strings.NewReplacer("{id}", "m", "{number}", "1").Replace(path))
			none, _ := st.HTTP(t, method, url, "{}")
			host, _ := st.HTTP(t, method, url, "{}", "Authorization", "Bearer "+token)
			operator, _ := st.HTTP(t, method, url, "{}", "Authorization", "bearer "+operatorKey)
			operatorRefused := operator == http.StatusUnauthorized || operator == http.StatusForbidden
			if none != http.StatusUnauthorized || host != http.StatusForbidden || operatorRefused {
				t.Errorf("%s %s: %d with no key, %d with a host token, %d with a key", method, path, none, host, operator)
			}
		}
	}
	if code, _ := st.HTTP(t, http.MethodGet, restURL(s, "/readyz"), ""); code != http.StatusOK {
		t.Errorf("/readyz: %d", code)
	}
}

func TestAHostTokenIsGoodForOneHospitalUntilReplaced(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s, _ := startWithKeys(t, database, nil)
		market := st.NewMarket(t, smallMarket, 2)
		token := market.Start(t, s.Client, "m", nil).GetHostTokens()["h0"]
		market.Start(t, s.Client, "other", nil)
		host := st.Dial(t, s.GRPC, client.Options{Token: token})

		// It cannot open a stream for another hospital or match.
		foreignHellos := []*pb.HostOracleRequest{hello("m", "h1"), hello("m", "h0", "h1"), hello("other", "h0"), hello("absent", "h0")}
		for _, foreign := range foreignHellos {
			stream := st.Must(host.HostOracle(t.Context()))(t)
			_ = stream.Send(foreign)
			_, err := stream.Recv()
			wantError(t, err, codes.PermissionDenied, "its own")
		}

		// Nor can it answer for another on its own stream.
		stream := st.Must(host.HostOracle(t.Context()))(t)
		_ = stream.Send(hello("m", "h0"))
		st.Must(stream.Recv())(t)
		_ = stream.Send(answering("h1", market.Oracle(t, 1).Answers(t, pollQueries(t, s.Client, "h1").GetQueries())...))
		if receipt := st.Must(stream.Recv())(t).GetReceipt(); len(receipt.GetRefusals()) == 0 {
			t.Errorf("answered for another hospital: %v", receipt)
		}

		// Replacing it ends that stream, and the new token works.
		replaced := st.Must(s.ReplaceHostToken(t.Context(), &pb.ReplaceHostTokenRequest{Id: "m", Hospital: "h0"}))(t).GetToken()
		_, err := stream.Recv()
		wantError(t, err, codes.Unauthenticated, "")
		pollQueries(t, st.Dial(t, s.GRPC, client.Options{Token: replaced}), "h0")

		s.Stop()
		if isFile := !strings.Contains(database, "://"); isFile && bytes.Contains(mt.Read(t, database), []byte(replaced)) {
			t.Error("the token is stored as it is")
		}
	})
}

func TestKeysAreReloaded(t *testing.T) {
	s, keysFile := startWithKeys(t, st.SQLite(t), nil)
	conn := plainConn(t, s)
	writeFile(t, keysFile, "the-next-key\n")
	st.Eventually(t, "the keys change", func() bool {
		return callWithToken(t, conn, pb.MatchService_ListMatches_FullMethodName, operatorKey) == codes.Unauthenticated &&
			callWithToken(t, conn, pb.MatchService_ListMatches_FullMethodName, "the-next-key") == codes.OK
	})
}

// byKey is the field by which the log names the holder of a key.
func byKey(key string) zap.Field {
	return zap.String("by", fmt.Sprintf("key:%.4x", sha256.Sum256([]byte(key))))
}

func TestTheLogSaysWhoDidWhatAndHoldsNoSecret(t *testing.T) {
	st.EachDatabase(t, func(t *testing.T, database string) {
		s, _ := startWithKeys(t, strings.Replace(database, "@", ":a-password@", 1), nil)

		// Do each thing that is logged. The REST call claims a false address, which must be ignored.
		instance := mt.Parse(t, `{"id": "i", "doctors": [{"id": "a-doctor", "ranking": ["h"]}], "hospitals": [{"id": "h", "oracle": {"callback": {}}}]}`)
		st.Must(s.Upload(t.Context(), instance))(t)
		token := st.Must(s.Start(t.Context(), &pb.CreateMatchRequest{Id: "m", InstanceId: "i"}))(t).GetHostTokens()["h"]
		pollQueries(t, st.Dial(t, s.GRPC, client.Options{Token: token}), "h")
		st.Must(s.CancelMatch(t.Context(), &pb.CancelMatchRequest{Id: "m"}))(t)
		st.HTTP(t, http.MethodDelete, restURL(s, "/v1/matches/m"), "", "Authorization", "Bearer "+operatorKey,
			"Grpc-Metadata-Matchd-Peer", "elsewhere")
		st.Must(s.DeleteInstance(t.Context(), &pb.DeleteInstanceRequest{Id: "i"}))(t)

		// This error quotes a doctor, so it must not be logged.
		instance.Hospitals = nil
		_, err := s.Upload(t.Context(), instance)
		wantError(t, err, codes.InvalidArgument, "a-doctor")

		for _, action := range []string{"instance created", "match created", "match cancelled", "match deleted", "instance deleted"} {
			entries := s.Logs.FilterMessage(action).FilterField(byKey(operatorKey)).All()
			if len(entries) != 1 || !strings.HasPrefix(fmt.Sprint(entries[0].ContextMap()["from"]), "127.0.0.1:") {
				t.Errorf("%s: logged %v", action, entries)
			}
		}
		for _, entry := range s.Logs.All() {
			line := fmt.Sprint(entry.Message, entry.ContextMap())
			for _, secret := range []string{operatorKey, token, "a-doctor", "a-password"} {
				if strings.Contains(line, secret) {
					t.Errorf("logged %s", line)
				}
			}
		}
	})
}

func TestAKeylessServerStaysOnThisMachine(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		config := server.DefaultConfig()
		config.HTTPAddr = address
		if err := config.Check(); err == nil || !strings.Contains(err.Error(), "--allow-unauthenticated-network") {
			t.Errorf("%s: got %v", address, err)
		}

		config.AllowUnauthenticatedNetwork = true
		if err := config.Check(); err != nil {
			t.Errorf("%s: got %v", address, err)
		}
	}
}

func TestAKeylessServerRefusesPagesOnOtherOrigins(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	for _, test := range []struct {
		want    int
		headers []string
	}{
		{http.StatusOK, nil},
		{http.StatusOK, []string{"Host", "localhost:8080"}},
		{http.StatusOK, []string{"Origin", "http://" + s.HTTP}},
		{http.StatusForbidden, []string{"Origin", "https://page.example", "Content-Type", "text/plain"}},
		{http.StatusForbidden, []string{"Origin", "null"}},
		{http.StatusForbidden, []string{"Sec-Fetch-Site", "same-site"}},
		{http.StatusForbidden, []string{"Host", "rebound.example", "Sec-Fetch-Site", "same-origin"}},
	} {
		if got, body := st.HTTP(t, http.MethodPost, restURL(s, "/v1/instances"), "{}", test.headers...); got != test.want {
			t.Errorf("%q: got %d %s", test.headers, got, body)
		}
	}
}

func TestAResultsKeyReadsResultsAndNothingElseAndIsLogged(t *testing.T) {
	const key = "a-portal-key"
	keysFile := writeFile(t, filepath.Join(t.TempDir(), "portal"), key)
	s, _ := startWithKeys(t, st.SQLite(t), func(c *server.Config) { c.ResultsKeysFile = keysFile })
	conn := plainConn(t, s)
	var allowed []string
	service := pb.File_matchd_v1_service_proto.Services().Get(0)
	for i := range service.Methods().Len() {
		name := string(service.Methods().Get(i).Name())
		if callWithToken(t, conn, "/"+string(service.FullName())+"/"+name, key) != codes.PermissionDenied {
			allowed = append(allowed, name)
		}
	}
	const want = "GetMatch ListMatches WatchMatch ListAssignments ListHospitalResults ListNames ListWaiting GetWarnings " +
		"GetSimulation Explain CompareMatches ExportMatch GetCaller"
	if got := strings.Join(allowed, " "); got != want {
		t.Errorf("it may call %s", got)
	}

	market := st.NewMarket(t, smallMarket, 0)
	market.Instance.Id = "i"
	market.Check(t, s.Client, market.Start(t, s.Client, "m", nil).GetId())
	for _, read := range []struct{ key, path, action string }{
		{key, "/v1/matches/m/assignments", "result read"},
		{key, "/v1/matches/m/export", "result exported"},
		{key, "/v1/matches/m/explanation?doctor=d1", "explanation read"},
		{key, "/v1/matches/m/comparison?beforeId=m", "results compared"},
		{operatorKey, "/v1/matches/m/journal", "journal read"},
		{operatorKey, "/v1/instances/i/content", "instance exported"},
	} {
		code, _ := st.HTTP(t, http.MethodGet, restURL(s, read.path), "", "Authorization", "Bearer "+read.key)
		if logged := s.Logs.FilterMessage(read.action).FilterField(byKey(read.key)).Len(); code != http.StatusOK || logged != 1 {
			t.Errorf("%s: got %d, and %d lines in the log", read.path, code, logged)
		}
	}

	// Nor does it get a hospital's answers as the evidence of a failure.
	st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "liar", nil)
	if err := s.Host(t.Context(), "liar", "h0", indifferent); err != nil {
		t.Fatal(err)
	}
	forOperator := st.Await(t, s.Client, "liar", pb.State_STATE_FAILED).GetError()
	forPortal := st.Await(t, st.Dial(t, s.GRPC, client.Options{Token: key}), "liar", pb.State_STATE_FAILED).GetError()
	if len(forOperator.GetEvidence()) == 0 || len(forPortal.GetEvidence()) > 0 || forPortal.GetReason() != "CONTRADICTION" {
		t.Errorf("got %v and %v", forOperator, forPortal)
	}
}

func TestAReplacedTokenIsRefusedThoughTheServerHasNoKeys(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	old := st.NewMarket(t, smallMarket, 1).Start(t, s.Client, "m", nil).GetHostTokens()["h0"]
	replaced := st.Must(s.ReplaceHostToken(t.Context(), &pb.ReplaceHostTokenRequest{Id: "m", Hospital: "h0"}))(t)
	for token, want := range map[string]codes.Code{old: codes.Unauthenticated, replaced.GetToken(): codes.OK, "": codes.OK} {
		_, err := st.Dial(t, s.GRPC, client.Options{Token: token}).ListQueries(t.Context(), &pb.ListQueriesRequest{Id: "m", Hospital: "h0"})
		if status.Code(err) != want {
			t.Errorf("with %q: %v", token, err)
		}
	}
}

func TestAServerWithNoKeysTellsAProxyToGiveItSome(t *testing.T) {
	s := st.Start(t, st.SQLite(t), nil)
	proxy := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(&url.URL{Scheme: "http", Host: s.HTTP})
		r.Out.Host = "matchd_rest" // as nginx names its upstream
	}})
	defer proxy.Close()
	code, reply := st.HTTP(t, http.MethodGet, proxy.URL+"/v1/matches", "")
	if code != http.StatusForbidden || !strings.Contains(reply, "--api-keys-file") || strings.Contains(reply, "--allow-origins") {
		t.Errorf("got %d %s", code, reply)
	}
}
