package matchd_test

import (
	"context"
	"errors"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/parallel"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// oracleFunc is an Oracle in one function.
type oracleFunc func(*pb.Query) (*pb.Answer, error)

func (f oracleFunc) Answer(_ context.Context, q *pb.Query) (*pb.Answer, error) { return f(q) }

func TestItLinksNoDatabaseQueueOrWorkbookCode(t *testing.T) {
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(listed), "internal/solver") {
		t.Fatalf("got %s, %v", listed, err)
	}
	for _, heavy := range []string{"database/sql", "sqlite", "pgx", "river", "goose", "excelize", "prometheus", "cobra", "zap"} {
		if strings.Contains(string(listed), heavy) {
			t.Errorf("it links %s", heavy)
		}
	}
}

func TestWPIPlaces869(t *testing.T) {
	instance := mt.Parse(t, string(mt.Read(t, mt.Shared(t, "markets/wpi-2017/instance.json"))))
	match, err := matchd.Solve(t.Context(), instance, &matchd.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED})
	if err != nil || match.GetSummary().GetPlaced() != 869 || match.GetStability().GetVerdict() != pb.Verdict_VERDICT_STABLE {
		t.Errorf("got %v, %v, %v", match.GetSummary(), match.GetStability(), err)
	}
}

func TestGoValuesGiveWhatTheirSpecsWould(t *testing.T) {
	for seed := range 50 {
		truth := mt.NewTruth(mt.NewDraw(seed, false).Market(7, mt.Valuations...))
		want, err := matchd.Solve(t.Context(), truth.Instance, nil)
		if err != nil {
			t.Fatal(err)
		}
		hidden := proto.CloneOf(truth.Instance)
		var hosts []matchd.Host
		for _, h := range hidden.GetHospitals() {
			h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{}}}
			answer := func(q *pb.Query) (*pb.Answer, error) { return truth.Answer(h.GetId(), q), nil }
			hosts = append(hosts, matchd.Host{Hospital: h.GetId(), Oracle: oracleFunc(answer)})
		}
		got, err := matchd.Solve(t.Context(), hidden, nil, hosts...)
		if err != nil || !maps.Equal(mt.MatchingOf(got.GetAssignments()), mt.MatchingOf(want.GetAssignments())) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, got, err, want)
		}
	}
}

func TestAMarketCanBeSolvedConcurrently(t *testing.T) {
	market, err := matchd.NewMarket(mt.NewDraw(1, true).Market(30, slices.Concat(mt.Substitutable, mt.Unproven)...))
	if err != nil {
		t.Fatal(err)
	}
	matches := make([]*matchd.Match, 8)
	err = parallel.Each(len(matches), func(i int) error {
		result, err := market.Solve(t.Context(), nil)
		if err != nil {
			return err
		}
		matches[i], err = result.Match()
		return err
	})
	if err != nil || slices.ContainsFunc(matches, func(m *matchd.Match) bool { return !proto.Equal(m, matches[0]) }) {
		t.Errorf("got %v, %v", matches, err)
	}
}

func TestErrorsHaveATypeAndNameNoFlag(t *testing.T) {
	errOwn := errors.New("the committee is away")
	private := marketWith(`{"callback": {"answers": ["ANSWER_CHOOSE"]}}`)
	city := func(answer oracleFunc) []matchd.Host { return []matchd.Host{{Hospital: "city", Oracle: answer}} }
	is := map[string]func(error) bool{
		"input":    func(err error) bool { return errors.As(err, new(*matchd.InputError)) },
		"budget":   func(err error) bool { return errors.As(err, new(*matchd.BudgetError)) },
		"hospital": func(err error) bool { return errors.As(err, new(*matchd.HospitalError)) },
		"own":      func(err error) bool { return errors.Is(err, errOwn) },
	}
	for _, test := range []struct {
		instance   *matchd.Instance
		options    *matchd.Options
		hosts      []matchd.Host
		kind, want string
	}{
		{nil, nil, nil, "input", "instance: is missing"},
		{private, nil, nil, "input", `these have none: "city"`},
		{private, nil, []matchd.Host{{Hospital: "cty"}}, "input", `did you mean "city"?`},
		{private, nil, []matchd.Host{{Hospital: "city"}}, "input", "nil Oracle"},
		{marketWith(prefersD2), nil, city(nil), "input", "only a callback takes a host"},
		{marketWith(prefersD2), &matchd.Options{MaxQueries: -1}, nil, "input", "options.maxQueries"},
		{marketWith(prefersD2), &matchd.Options{MaxQueries: 1, Algorithm: pb.Algorithm_ALGORITHM_PAPER}, nil, "budget", "Options.MaxQueries"},
		{private, nil, city(func(*pb.Query) (*pb.Answer, error) { return nil, errOwn }), "own", `hospital "city"`},
		{private, nil, city(func(*pb.Query) (*pb.Answer, error) { return &pb.Answer{}, nil }), "hospital", "wrong kind"},
	} {
		_, err := matchd.Solve(t.Context(), test.instance, test.options, test.hosts...)
		if !is[test.kind](err) || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "--") {
			t.Errorf("want %s with %q, got %v", test.kind, test.want, err)
		}
	}
}
