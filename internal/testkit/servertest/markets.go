package servertest

import (
	"context"
	"maps"
	"sync"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/matchd/matchd/client"
	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/limits"
	"github.com/matchd/matchd/internal/market"
	"github.com/matchd/matchd/internal/market/synth"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/solver"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// Market is an invented market whose matching is known.
type Market struct {
	// Instance is what to upload: the first hospitals are callbacks.
	Instance *pb.Instance
	Want     mt.Matching

	compiled *market.Market
	options  *pb.Options
}

// NewMarket invents a market, of which the given number of hospitals keep their specs private.
func NewMarket(tb testing.TB, config synth.Config, callbacks int) *Market {
	tb.Helper()
	whole := Must(synth.Market(config))(tb)
	m := &Market{Instance: proto.CloneOf(whole), compiled: mt.Compile(tb, whole), options: Must(solver.Resolve(nil, limits.Default()))(tb)}
	m.Want = mt.MatchingOf(Must(solver.Solve(tb.Context(), m.compiled, m.options, nil))(tb).Assignments())
	for _, h := range m.Instance.GetHospitals()[:callbacks] {
		h.Oracle = &pb.Oracle{Kind: &pb.Oracle_Callback{Callback: &pb.Callback{}}}
	}
	return m
}

// Start uploads the market and starts a match of it.
func (m *Market) Start(tb testing.TB, c *client.Client, id string, options *pb.Options) *pb.Match {
	tb.Helper()
	stored := Must(c.Upload(tb.Context(), m.Instance))(tb)
	return Must(c.Start(tb.Context(), &pb.CreateMatchRequest{Id: id, InstanceId: stored.GetId(), Options: options}))(tb)
}

// Check waits for a match, and fails the test unless it has the known matching.
func (m *Market) Check(tb testing.TB, c *client.Client, id string) *pb.Match {
	tb.Helper()
	match := Must(c.Wait(tb.Context(), id, nil))(tb)
	if got := mt.MatchingOf(Must(client.Collect(c.Assignments(tb.Context(), id)))(tb)); !maps.Equal(got, m.Want) {
		tb.Fatalf("match %s places %d doctors otherwise than the %d expected", id, len(got), len(m.Want))
	}
	return match
}

// Oracle answers for one of the hospitals, and counts how often it is asked each query.
type Oracle struct {
	host *callback.SpecHost
	// OnQuery, if set, is called with the number of queries so far, before each is answered.
	OnQuery func(count int)

	mu    sync.Mutex
	asked map[string]int
}

// Oracle returns the oracle of a hospital by its number.
func (m *Market) Oracle(tb testing.TB, hospital int32) *Oracle {
	tb.Helper()
	return &Oracle{host: Must(callback.NewSpecHost(m.compiled, hospital, m.options))(tb), asked: map[string]int{}}
}

// Answer implements client.Oracle.
func (o *Oracle) Answer(ctx context.Context, q *pb.Query) (*pb.Answer, error) {
	o.mu.Lock()
	o.asked[q.GetId()]++
	count := len(o.asked)
	o.mu.Unlock()
	if o.OnQuery != nil {
		o.OnQuery(count)
	}
	return o.host.Answer(ctx, q)
}

// Asked returns how often each query was asked.
func (o *Oracle) Asked() map[string]int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return maps.Clone(o.asked)
}

// Answers answers a batch.
func (o *Oracle) Answers(tb testing.TB, queries []*pb.Query) (answers []*pb.Answer) {
	tb.Helper()
	for _, q := range queries {
		answers = append(answers, Must(o.Answer(tb.Context(), q))(tb))
	}
	return answers
}

// Await watches a match until it is in a state.
func Await(tb testing.TB, c *client.Client, id string, state pb.State) *pb.Match {
	tb.Helper()
	ctx, cancel := context.WithCancel(tb.Context())
	defer cancel()
	var found *pb.Match
	last, err := c.Wait(ctx, id, func(m *pb.Match) {
		if found == nil && m.GetState() == state {
			found = m
			cancel()
		}
	})
	if found == nil {
		tb.Fatalf("match %s never was in %s: %v, %v", id, state, last, err)
	}
	return found
}
