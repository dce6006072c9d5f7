package callback_test

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/matchd/matchd/gen/matchd/v1"
	"github.com/matchd/matchd/internal/oracle"
	"github.com/matchd/matchd/internal/oracle/callback"
	"github.com/matchd/matchd/internal/oracle/query"
	mt "github.com/matchd/matchd/internal/testkit/markettest"
)

// These are the doctors' indexes in the pool, whose order of luck is the reverse of the instance's.
const c, b, a = 0, 1, 2

// valuation has two seats, and finds d unacceptable.
const valuation = `"valuation": {"capacity": 2, "values": {"a": 4, "b": 2.5, "c": 1.5}}`

func instanceOf(t *testing.T, spec string) *pb.Instance {
	t.Helper()
	return mt.Parse(t, `{"doctors": [{"id": "a"}, {"id": "b"}, {"id": "c"}, {"id": "d"}], "hospitals": [{"id": "x", "oracle": {`+spec+`}}]}`)
}

func newPool(t *testing.T) *callback.Pool {
	t.Helper()
	return callback.NewPool(mt.Compile(t, instanceOf(t, `"callback": {}`)), "x", []int32{2, 1, 0})
}

func parse[M proto.Message](t *testing.T, message M, fields string) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte("{"+fields+"}"), message); err != nil {
		t.Fatal(err)
	}
	return message
}

// host gives the same reply to every batch, and keeps the last batch.
type host struct {
	answers []*pb.Answer
	err     error
	asked   []*pb.Query
}

func (h *host) Ask(_ context.Context, _ string, queries []*pb.Query) ([]*pb.Answer, error) {
	h.asked = queries
	return h.answers, h.err
}

// exchanges has queries and their answers, each as the solver sees it and as a host does.
var exchanges = map[string]struct {
	query          oracle.Query
	answer         oracle.Answer
	message, reply string
}{
	"verify":     {oracle.Query{Kind: oracle.Verify, A: oracle.Set{c, a}}, oracle.Answer{Verified: true}, `"verify": {"doctors": ["a", "c"]}`, `"verified": true`},
	"value":      {oracle.Query{Kind: oracle.Value, A: oracle.Set{b}}, oracle.Answer{Value: 2_500_000}, `"value": {"doctors": ["b"]}`, `"value": 2.5`},
	"infeasible": {oracle.Query{Kind: oracle.Value, A: oracle.Set{c, b, a}}, oracle.Answer{Infeasible: true}, `"value": {"doctors": ["a", "b", "c"]}`, `"infeasible": true`},
	"the first is better": {
		oracle.Query{Kind: oracle.Compare, A: oracle.Set{b}, B: oracle.Set{c}}, oracle.Answer{Order: 1},
		`"compare": {"a": {"doctors": ["b"]}, "b": {"doctors": ["c"]}}`, `"preference": "PREFERENCE_A"`,
	},
	"the second is better": {
		oracle.Query{Kind: oracle.Compare, A: oracle.Set{c}, B: oracle.Set{a}}, oracle.Answer{Order: -1},
		`"compare": {"a": {"doctors": ["c"]}, "b": {"doctors": ["a"]}}`, `"preference": "PREFERENCE_B"`,
	},
	"a tie": {
		oracle.Query{Kind: oracle.Compare, A: oracle.Set{a}, B: oracle.Set{c, b}}, oracle.Answer{},
		`"compare": {"a": {"doctors": ["a"]}, "b": {"doctors": ["b", "c"]}}`, `"preference": "PREFERENCE_TIE"`,
	},
	"choose": {
		oracle.Query{Kind: oracle.Choose, A: oracle.Set{c, b, a}, B: oracle.Set{b}}, oracle.Answer{Chosen: oracle.Set{b, a}},
		`"choose": {"doctors": ["a", "b", "c"], "keep": ["b"]}`, `"chosen": {"doctors": ["a", "b"]}`,
	},
}

func TestAQueryNamesDoctorsInTheInstancesOrderAndItsAnswerIsRead(t *testing.T) {
	for name, e := range exchanges {
		h := &host{answers: []*pb.Answer{parse(t, &pb.Answer{}, e.reply)}}
		got, err := callback.Remote{Pool: newPool(t), Hosts: h}.Ask(t.Context(), []oracle.Query{e.query})
		if err != nil || !reflect.DeepEqual(got, []oracle.Answer{e.answer}) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
		want := parse(t, &pb.Query{}, e.message)
		want.Id = h.asked[0].GetId()
		if !proto.Equal(h.asked[0], want) {
			t.Errorf("%s: asked %v, want %v", name, h.asked[0], want)
		}
	}
}

func TestAJournalReplaysItsAnswersAndNoOthers(t *testing.T) {
	var entries []query.Entry
	var queries []oracle.Query
	var want []oracle.Answer
	for _, name := range slices.Sorted(maps.Keys(exchanges)) {
		e := exchanges[name]
		entries = append(entries, query.Entry{Query: e.query, Answer: e.answer})
		queries = append(queries, e.query)
		want = append(want, e.answer)
	}
	for _, hidesOrder := range []bool{false, true} {
		pool := newPool(t)
		pool.HidesOrder = hidesOrder
		journal := pool.Entries(entries)
		// Hiding the order shuffles each of these batches in another way.
		for first := range queries {
			got, err := callback.Remote{Pool: pool, Hosts: callback.NewTranscript(journal)}.Ask(t.Context(), queries[first:])
			if err != nil || !reflect.DeepEqual(got, want[first:]) {
				t.Errorf("hiding the order is %v, from query %d: got %+v, %v", hidesOrder, first, got, err)
			}
		}
		journal[0].Answer = nil
		_, err := callback.Remote{Pool: pool, Hosts: callback.NewTranscript(journal)}.Ask(t.Context(), queries)
		if err == nil || !strings.Contains(err.Error(), "no answer to compare query "+journal[0].GetQuery().GetId()) {
			t.Errorf("hiding the order is %v: a missing answer gave %v", hidesOrder, err)
		}
	}
}

func TestAQuerysIDNeverChanges(t *testing.T) {
	// printf '\x02\x01x\x07compare\x01\x01a\x02\x01b\x01c' | sha256sum
	const id = "aa8ae81d318ffb37bd31312c"
	// printf '\x01\x01x' | sha256sum
	const prefix = "19d5"
	pool := newPool(t)
	entries := []query.Entry{{Query: oracle.Query{Kind: oracle.Compare, A: oracle.Set{a}, B: oracle.Set{c, b}}}}
	if got := pool.Entries(entries)[0].GetQuery().GetId(); got != id {
		t.Errorf("got %s", got)
	}
	pool.GroupIDs()
	if got := pool.Entries(entries)[0].GetQuery().GetId(); got != prefix+id[len(prefix):] {
		t.Errorf("with grouped ids, got %s", got)
	}
}

func TestAHiddenOrderLooksTheSameToTheHostEitherWayRound(t *testing.T) {
	pool := newPool(t)
	pool.HidesOrder = true
	batchOf := func(queries ...oracle.Query) []*pb.Query {
		h := &host{err: errors.New("only listening")}
		if _, err := (callback.Remote{Pool: pool, Hosts: h}).Ask(t.Context(), queries); !errors.Is(err, h.err) {
			t.Fatalf("got %v, and not the host's error", err)
		}
		return h.asked
	}
	verify := oracle.Query{Kind: oracle.Verify, A: oracle.Set{b}}
	one := batchOf(verify, oracle.Query{Kind: oracle.Compare, A: oracle.Set{a}, B: oracle.Set{c}})
	other := batchOf(oracle.Query{Kind: oracle.Compare, A: oracle.Set{c}, B: oracle.Set{a}}, verify)
	if len(one) != 2 || !slices.EqualFunc(one, other, func(p, q *pb.Query) bool { return proto.Equal(p, q) }) {
		t.Errorf("asked %v, and then %v", one, other)
	}
}

func TestAnAnswerThatDoesNotSuitItsQueryIsAnError(t *testing.T) {
	for name, test := range map[string]struct {
		kind    oracle.Kind
		replies []string
		want    string
	}{
		"too few":             {oracle.Verify, nil, "gave 0 answers to 1 queries"},
		"too many":            {oracle.Verify, []string{`"verified": true`, `"verified": true`}, "gave 2 answers to 1 queries"},
		"an empty answer":     {oracle.Verify, []string{``}, `a verify query takes "verified"`},
		"another kind":        {oracle.Choose, []string{`"verified": true`}, `a choose query takes "chosen"`},
		"no preference":       {oracle.Compare, []string{`"preference": "PREFERENCE_UNSPECIFIED"`}, `a compare query takes "preference"`},
		"infeasible is false": {oracle.Value, []string{`"infeasible": false`}, `"infeasible": true`},
		"not a number":        {oracle.Value, []string{`"value": "NaN"`}, "must be finite"},
		"too large a value":   {oracle.Value, []string{`"value": 2e12`}, "past 10^12"},
		"outside the offer":   {oracle.Choose, []string{`"chosen": {"doctors": ["c"]}`}, `chooses "c", who was not offered`},
		"chosen twice":        {oracle.Choose, []string{`"chosen": {"doctors": ["a", "a"]}`}, `chooses "a" twice`},
	} {
		h := &host{}
		for _, reply := range test.replies {
			h.answers = append(h.answers, parse(t, &pb.Answer{}, reply))
		}
		_, err := callback.Remote{Pool: newPool(t), Hosts: h}.Ask(t.Context(), []oracle.Query{{Kind: test.kind, A: oracle.Set{b, a}}})
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %s", name, err, test.want)
		}
	}
}

func TestAnswersAreTheSameIfTheyMeanTheSame(t *testing.T) {
	for name, test := range map[string]struct {
		first, second string
		want          bool
	}{
		"another order":        {`"chosen": {"doctors": ["a", "b"]}`, `"chosen": {"doctors": ["b", "a"]}`, true},
		"another set":          {`"chosen": {"doctors": ["a", "b"]}`, `"chosen": {"doctors": ["a"]}`, false},
		"within a millionth":   {`"value": 0.3`, `"value": 0.3000001`, true},
		"a millionth apart":    {`"value": 0.3`, `"value": 0.300001`, false},
		"zero and a bad value": {`"value": 0`, `"value": "NaN"`, false},
		"yes and yes":          {`"verified": true`, `"verified": true`, true},
		"yes and no":           {`"verified": true`, `"verified": false`, false},
	} {
		if got := callback.Same(parse(t, &pb.Answer{}, test.first), parse(t, &pb.Answer{}, test.second)); got != test.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func askSpec(t *testing.T, spec, message string) (*pb.Answer, error) {
	t.Helper()
	options := &pb.Options{TieBreak: pb.TieBreak_TIE_BREAK_LISTED, MaxSearchSteps: 1_000_000}
	h, err := callback.NewSpecHost(mt.Compile(t, instanceOf(t, spec)), 0, options)
	if err != nil {
		return nil, err
	}
	return h.Answer(t.Context(), parse(t, &pb.Query{}, `"id": "q", `+message))
}

func TestASpecHostAnswersFromItsSpec(t *testing.T) {
	for name, test := range map[string]struct{ message, want string }{
		"a set that fits":               {`"verify": {"doctors": ["a", "c"]}`, `"verified": true`},
		"too many":                      {`"verify": {"doctors": ["a", "b", "c"]}`, `"verified": false`},
		"a value":                       {`"value": {"doctors": ["a", "b"]}`, `"value": 6.5`},
		"a choice":                      {`"choose": {"doctors": ["a", "b", "c"]}`, `"chosen": {"doctors": ["a", "b"]}`},
		"a tie goes by the options":     {`"compare": {"a": {"doctors": ["b", "c"]}, "b": {"doctors": ["a"]}}`, `"preference": "PREFERENCE_B"`},
		"d or a stranger is not chosen": {`"choose": {"doctors": ["c", "d", "stranger"]}`, `"chosen": {"doctors": ["c"]}`},
		"a set with d fails":            {`"verify": {"doctors": ["a", "d"]}`, `"verified": false`},
		"a set with d has no value":     {`"value": {"doctors": ["a", "d"]}`, `"infeasible": true`},
		"d is worse than nobody":        {`"compare": {"a": {"doctors": ["d"]}, "b": {}}`, `"preference": "PREFERENCE_B"`},
		"nobody is better than d":       {`"compare": {"a": {}, "b": {"doctors": ["d"]}}`, `"preference": "PREFERENCE_A"`},
		"two infeasible sets tie":       {`"compare": {"a": {"doctors": ["a", "b", "c"]}, "b": {"doctors": ["d"]}}`, `"preference": "PREFERENCE_TIE"`},
	} {
		if got, err := askSpec(t, valuation, test.message); !proto.Equal(got, parse(t, &pb.Answer{}, `"id": "q", `+test.want)) {
			t.Errorf("%s: got %v, %v, want %s", name, got, err, test.want)
		}
	}
}

func TestASpecHostSaysWhatItCannotAnswer(t *testing.T) {
	const acceptsAnyone = `"ranked": {"capacity": 1, "acceptUnlisted": true}`
	for name, test := range map[string]struct{ spec, message, want string }{
		"it has no spec":           {`"callback": {}`, `"verify": {}`, `hospital "x" is a callback here too`},
		"a ranking has no values":  {acceptsAnyone, `"value": {"doctors": ["a"]}`, "only a valuation"},
		"a stranger might be good": {acceptsAnyone, `"compare": {"a": {}, "b": {"doctors": ["stranger"]}}`, `names doctor "stranger"`},
	} {
		if _, err := askSpec(t, test.spec, test.message); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %s", name, err, test.want)
		}
	}
}
